// Exact and fast conversion between doubles and text.
#ifndef SPLINED_API_TEXT_NUMBER_H
#define SPLINED_API_TEXT_NUMBER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// The room that number_print needs; it may scribble on all of it.
enum { NUMBER_MAX_LENGTH = 48 };

// Writes the shortest text that reads back as the finite `value`, and returns its end. No NUL.
char *number_print(char *text, double value);

// Reads the longest number at `text` and returns its end, or NULL if there is none. It takes "01",
// "1.", ".5", "nan" and "inf" but no leading "+", and gives infinity on overflow.
const char *number_parse(const char *text, const char *end, char decimal_point, double *value);

#ifdef __cplusplus
}
#endif

#endif
