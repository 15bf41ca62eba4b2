#ifndef SPLINED_API_TEXT_UTF8_H
#define SPLINED_API_TEXT_UTF8_H

#include <stddef.h>

// The length of the well-formed UTF-8 character at `text`, or 0 if there is none before `end`.
static inline size_t utf8_length(const char *text, const char *end) {
    const unsigned char *bytes = (const unsigned char *)text;
    unsigned lead = bytes[0];
    if (lead < 0x80) {
        return 1;
    }
    size_t length = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
    if (length > (size_t)(end - text)) {
        return 0;
    }
    // The second byte's range rules out overlong forms, surrogates and codes past U+10FFFF.
    unsigned low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    for (size_t i = 1; i < length; i++) {
        if (bytes[i] < low || bytes[i] > high) {
            return 0;
        }
        low = 0x80;
        high = 0xbf;
    }
    return length;
}

#endif
