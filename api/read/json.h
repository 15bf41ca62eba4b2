// Typed access to a JSON document. cJSON holds its objects and scalars; arrays stay in the text
// until they are scanned straight into numbers. A null member counts as absent, and a getter leaves
// its result alone when the member is absent.
#ifndef SPLINED_API_READ_JSON_H
#define SPLINED_API_READ_JSON_H

#include <cjson/cJSON.h>

#include "api/read/source.h"

typedef struct {
    const read_source *source;
    cJSON *node;    // NULL when absent
    char place[96]; // its JSON Pointer
} json_value;

// The caller frees *root with json_free, even after a failure.
spl_status json_parse(const read_source *source, text_span span, json_value *root,
                      spl_error *error);
void json_free(json_value *root);

json_value json_member(const json_value *object, const char *name);
// The text of an array, with its brackets.
text_span json_array_text(const json_value *array);

// Fails with "<place> must be <wanted>".
spl_status json_reject(const json_value *value, const char *wanted, spl_error *error);
// Fails when the value is absent; `what` says what belongs there.
spl_status json_require(const json_value *value, const char *what, spl_error *error);
// An object whose members are among `names`, each once.
spl_status json_object(const json_value *value, const char *const *names, spl_error *error);

spl_status json_number(const json_value *value, double *number, spl_error *error);
spl_status json_integer(const json_value *value, int min, int max, int *integer, spl_error *error);
spl_status json_flag(const json_value *value, bool *flag, spl_error *error);
// The text lives as long as the document.
spl_status json_string(const json_value *value, const char **text, spl_error *error);
spl_status json_choice(const json_value *value, const char *const *choices, int *choice,
                       spl_error *error);

// ---- Arrays of numbers (json_array.c). The caller frees the results, even after a failure.

typedef struct {
    size_t width;     // numbers in each item; 0: the items are plain numbers
    const char *item; // for messages, such as "[x, y]"
    bool nullable;    // null, for a number or a whole item, becomes NaN
    read_limit limit;
    uint32_t index_base;
} json_shape;

// The length of the array's first item other than null, or 0 if that is no array.
size_t json_first_width(const json_value *array);
spl_status json_numbers(const json_value *array, json_shape shape, const double **numbers,
                        size_t *count, spl_error *error);
spl_status json_indices(const json_value *array, json_shape shape, const uint32_t **indices,
                        size_t *count, spl_error *error);
// Arrays of indices of any length. A flat array is one path.
spl_status json_paths(const json_value *array, json_shape shape, spl_paths *paths,
                      spl_error *error);
// Fails unless the array, if present, has as many items as the one at `other_place`.
spl_status json_same_length(const json_value *array, size_t count, const char *other_place,
                            size_t other_count, spl_error *error);

#endif
