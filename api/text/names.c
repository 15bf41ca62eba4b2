#include "api/text/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "engine/base/error.h"

enum { COMPARED_LENGTH = 40 };

int names_find(const char *const *names, const char *word) {
    for (int i = 0; names[i]; i++) {
        if (strcmp(names[i], word) == 0) {
            return i;
        }
    }
    return -1;
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// Levenshtein's, ignoring case.
static size_t edit_distance(const char *name, const char *word) {
    size_t length = strnlen(word, COMPARED_LENGTH);
    size_t row[COMPARED_LENGTH + 1] = {0};
    for (size_t j = 0; j <= length; j++) {
        row[j] = j;
    }
    for (; *name; name++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            bool differs = tolower((unsigned char)*name) != tolower((unsigned char)word[j - 1]);
            size_t best = least(diagonal + differs, least(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[length];
}

void names_reject(const char *const *names, const char *word, const char *what, const char *code,
                  spl_error *error) {
    if (!names[0]) {
        spl_error_set(error, SPL_INVALID, code, "Unknown %s \"%.60s\". None is taken here.", what,
                      word);
        return;
    }
    const char *nearest = names[0];
    char known[360] = "";
    for (size_t i = 0; names[i]; i++) {
        if (edit_distance(names[i], word) < edit_distance(nearest, word)) {
            nearest = names[i];
        }
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "", names[i]);
    }
    spl_error_set(error, SPL_INVALID, code, "Unknown %s \"%.60s\". Did you mean \"%s\"? Known: %s.",
                  what, word, nearest, known);
}
