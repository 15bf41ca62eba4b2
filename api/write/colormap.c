// Each map is 18 evenly spaced colours of its published table, as matplotlib 3.6 has it, joined by
// straight lines. Viridis and magma are by Nathaniel Smith, Stefan van der Walt and Eric Firing;
// cividis by Jamie Nunez, Christopher Anderton and Ryan Renslow; coolwarm by Kenneth Moreland;
// turbo by Anton Mikhailov.
#include "api/write/colormap.h"

#include <stddef.h>

enum { STOPS = 18 };

const char *const colormap_names[] = {"viridis", "magma", "cividis", "coolwarm",
                                      "turbo",   "gray",  NULL};

static const uint32_t COLORS[][STOPS] = {
    {0x440154, 0x481769, 0x472a7a, 0x433d84, 0x3d4e8a, 0x355e8d, 0x2e6d8e, 0x297b8e, 0x23898e,
     0x1f978b, 0x21a585, 0x2eb37c, 0x46c06f, 0x65cb5e, 0x89d548, 0xb0dd2f, 0xd8e219, 0xfde725},
    {0x000004, 0x090720, 0x1a1042, 0x311165, 0x4a1079, 0x621980, 0x792282, 0x912b81, 0xaa337d,
     0xc23b75, 0xd9466b, 0xec5860, 0xf7725c, 0xfc8e64, 0xfeaa74, 0xfec68a, 0xfde2a3, 0xfcfdbf},
    {0x00224e, 0x002d68, 0x163770, 0x2e416d, 0x3f4c6c, 0x4e566c, 0x5c616e, 0x696b71, 0x767676,
     0x838179, 0x928c78, 0xa09875, 0xafa471, 0xbfb06b, 0xcfbd62, 0xdfca57, 0xf0d846, 0xfee838},
    {0x3b4cc0, 0x4c66d6, 0x5f7fe8, 0x7396f5, 0x88abfd, 0x9dbdff, 0xb1cbfc, 0xc4d5f3, 0xd5dbe5,
     0xe4d9d2, 0xf0cdbb, 0xf6bea4, 0xf7aa8c, 0xf39475, 0xe97a5f, 0xdc5d4a, 0xca3b37, 0xb40426},
    {0x30123b, 0x3f3e9c, 0x4666dd, 0x458cfd, 0x2fb2f4, 0x1ad4d0, 0x22ebaa, 0x52fa7a, 0x8bff4b,
     0xb7f735, 0xdbe236, 0xf5c53a, 0xfea130, 0xf9751d, 0xe84b0c, 0xce2d04, 0xa91601, 0x7a0403},
    {0x000000, 0x0f0f0f, 0x1e1e1e, 0x2d2d2d, 0x3c3c3c, 0x4b4b4b, 0x5a5a5a, 0x696969, 0x787878,
     0x878787, 0x969696, 0xa5a5a5, 0xb4b4b4, 0xc3c3c3, 0xd2d2d2, 0xe1e1e1, 0xf0f0f0, 0xffffff},
};

_Static_assert(sizeof COLORS / sizeof COLORS[0] + 1 == sizeof colormap_names / sizeof(char *),
               "one row of colours for each name");

void colormap_palette(int colormap, uint8_t palette[PALETTE_SIZE][3]) {
    const uint32_t *stops = COLORS[colormap];
    const unsigned last = PALETTE_SIZE - 1;
    for (unsigned i = 0; i <= last; i++) {
        unsigned stop = i * (STOPS - 1) / last, part = i * (STOPS - 1) % last;
        for (unsigned k = 0, shift = 16; k < 3; k++, shift -= 8) {
            unsigned from = stops[stop] >> shift & 0xff;
            unsigned to = stops[stop + (part > 0)] >> shift & 0xff;
            palette[i][k] = (uint8_t)((from * (last - part) + to * part + last / 2) / last);
        }
    }
}
