#include "api/params.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "api/text/names.h"
#include "api/text/number.h"
#include "engine/base/error.h"

static const char INVALID[] = "invalid_parameter";

const char *params_text(const api_params *params, const char *name) {
    for (size_t i = 0; i < params->count; i++) {
        if (strcmp(params->items[i].name, name) == 0) {
            return params->items[i].value ? params->items[i].value : "";
        }
    }
    return NULL;
}

static bool parse_number(const char *text, size_t length, double *value) {
    while (length > 0 && (*text == ' ' || *text == '+')) {
        text++;
        length--;
    }
    while (length > 0 && text[length - 1] == ' ') {
        length--;
    }
    char restored[128];
    if (length == 0 || length > sizeof restored) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        restored[i] = (char)(text[i] == ' ' ? '+' : text[i]);
    }
    const char *end = restored + length;
    return number_parse(restored, end, '.', value) == end && isfinite(*value);
}

spl_status params_number(const api_params *params, const char *name, double *value,
                         spl_error *error) {
    const char *text = params_text(params, name);
    if (text && !parse_number(text, strlen(text), value)) {
        return SPL_FAIL(error, SPL_INVALID, INVALID,
                        "The parameter %s must be a finite number, not \"%.60s\".", name, text);
    }
    return SPL_OK;
}

spl_status params_integer(const api_params *params, const char *name, size_t min, size_t max,
                          size_t *value, spl_error *error) {
    const char *text = params_text(params, name);
    if (!text) {
        return SPL_OK;
    }
    double number = 0;
    if (!parse_number(text, strlen(text), &number) || number != floor(number) ||
        number < (double)min || number > fmin((double)max, 0x1p53)) {
        char range[64];
        if ((double)max >= 0x1p53) {
            snprintf(range, sizeof range, "from %zu to 2^53", min);
        } else {
            snprintf(range, sizeof range, "from %zu to %zu", min, max);
        }
        return SPL_FAIL(error, SPL_INVALID, INVALID,
                        "The parameter %s must be a whole number %s, not \"%.60s\".", name, range,
                        text);
    }
    *value = (size_t)number;
    return SPL_OK;
}

spl_status params_flag(const api_params *params, const char *name, bool *value, spl_error *error) {
    const char *text = params_text(params, name);
    if (!text) {
        return SPL_OK;
    }
    bool yes = !*text || strcasecmp(text, "true") == 0 || strcmp(text, "1") == 0;
    if (!yes && strcasecmp(text, "false") != 0 && strcmp(text, "0") != 0) {
        return SPL_FAIL(error, SPL_INVALID, INVALID,
                        "The parameter %s must be true or false, not \"%.60s\".", name, text);
    }
    *value = yes;
    return SPL_OK;
}

spl_status params_choice(const api_params *params, const char *name, const char *const *choices,
                         int *choice, spl_error *error) {
    const char *text = params_text(params, name);
    if (!text) {
        return SPL_OK;
    }
    int found = names_find(choices, text);
    if (found < 0) {
        names_reject(choices, text, name, INVALID, error);
        return SPL_INVALID;
    }
    *choice = found;
    return SPL_OK;
}

static spl_status reject_count(const char *name, params_list_rule rule, size_t count,
                               spl_error *error) {
    if (rule.min_count == rule.max_count) {
        return SPL_FAIL(error, SPL_INVALID, INVALID,
                        "The parameter %s takes %zu numbers separated by commas, not %zu.", name,
                        rule.min_count, count);
    }
    return SPL_FAIL(error, SPL_INVALID, INVALID,
                    "The parameter %s takes %zu to %zu numbers separated by commas, not %zu.", name,
                    rule.min_count, rule.max_count, count);
}

spl_status params_numbers(const api_params *params, const char *name, params_list_rule rule,
                          double *values, size_t *count, spl_error *error) {
    *count = 0;
    const char *text = params_text(params, name);
    if (!text) {
        return SPL_OK;
    }
    size_t items = 1;
    for (const char *at = text; *at; at++) {
        items += *at == ',';
    }
    if (items < rule.min_count || items > rule.max_count) {
        return reject_count(name, rule, items, error);
    }
    for (size_t i = 0; i < items; i++) {
        size_t length = strcspn(text, ",");
        if (rule.allow_empty && (length == 0 || (length == 4 && strncmp(text, "null", 4) == 0))) {
            values[i] = NAN;
        } else if (!parse_number(text, length, &values[i])) {
            return SPL_FAIL(error, SPL_INVALID, INVALID,
                            "Item %zu of the parameter %s must be a finite number, not \"%.*s\".",
                            i, name, (int)(length < 60 ? length : 60), text);
        }
        text += length + 1;
    }
    *count = items;
    return SPL_OK;
}
