// Looking a user's word up in a NULL-terminated list of names.
#ifndef SPLINED_API_TEXT_NAMES_H
#define SPLINED_API_TEXT_NAMES_H

#include "engine/splined.h"

// The position of `word`, or -1.
int names_find(const char *const *names, const char *word);

// Sets an SPL_INVALID error that suggests the nearest name and lists the others. `what` is a
// noun such as "parameter".
void names_reject(const char *const *names, const char *word, const char *what, const char *code,
                  spl_error *error);

#endif
