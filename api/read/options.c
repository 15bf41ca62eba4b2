#include "api/read/options.h"

#include <math.h>
#include <stdio.h>

#include "engine/base/memory.h"

static const char *parameter(const json_value *options, const char *name) {
    return params_text(&options->source->params, name);
}

bool option_given(const json_value *options, const char *name) {
    return parameter(options, name) || json_member(options, name).node;
}

spl_status option_reject(const json_value *options, const char *name, const char *wanted,
                         spl_error *error) {
    if (parameter(options, name)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "The parameter %s must be %s, not \"%.60s\".", name, wanted,
                        parameter(options, name));
    }
    json_value member = json_member(options, name);
    if (cJSON_IsArray(member.node)) {
        return SPL_INVALID_AT(error, "invalid_member", member.place, "%s must be %s, not %s.",
                              member.place, wanted, text_excerpt(json_array_text(&member)).text);
    }
    return json_reject(&member, wanted, error);
}

spl_status option_number(const json_value *options, const char *name, double *value,
                         spl_error *error) {
    json_value member = json_member(options, name);
    SPL_TRY(json_number(&member, value, error));
    return params_number(&options->source->params, name, value, error);
}

spl_status option_flag(const json_value *options, const char *name, bool *value, spl_error *error) {
    json_value member = json_member(options, name);
    SPL_TRY(json_flag(&member, value, error));
    return params_flag(&options->source->params, name, value, error);
}

spl_status option_choice(const json_value *options, const char *name, const char *const *choices,
                         int *choice, spl_error *error) {
    json_value member = json_member(options, name);
    SPL_TRY(json_choice(&member, choices, choice, error));
    return params_choice(&options->source->params, name, choices, choice, error);
}

spl_status option_degree(const json_value *options, const char *name, bool *given, int *degree,
                         spl_error *error) {
    json_value member = json_member(options, name);
    const char *text = parameter(options, name);
    const char *word = text ? text : cJSON_GetStringValue(member.node);
    if (!option_given(options, name) || (word && strcmp(word, "auto") == 0)) {
        return SPL_OK;
    }
    double number = -1;
    spl_status status = text ? params_number(&options->source->params, name, &number, error)
                             : json_number(&member, &number, error);
    if (status != SPL_OK || number < 0 || number != floor(number)) {
        return option_reject(options, name, "a whole number from 0 up, or \"auto\"", error);
    }
    size_t most = options->source->request->limits->degree;
    // Past 64 no method helps, and the engine names the range of the one in hand.
    if (number > (double)most && most < API_DEFAULT_LIMITS.degree) {
        spl_error_set(error, SPL_TOO_LARGE, "degree_too_high",
                      "A %s of %.0f is above this service's limit of %zu. Lower it, or start the "
                      "service with a higher --max-degree.",
                      name, number, most);
        spl_error_place(error, "%s", text ? "" : member.place);
        return SPL_TOO_LARGE;
    }
    if (number > (double)most) {
        char wanted[48];
        snprintf(wanted, sizeof wanted, "at most %zu (--max-degree)", most);
        return option_reject(options, name, wanted, error);
    }
    *given = true;
    *degree = (int)fmin(number, INT32_MAX);
    return SPL_OK;
}

spl_status option_name(const json_value *options, const char *name, const char **copy,
                       spl_error *error) {
    json_value member = json_member(options, name);
    const char *text = NULL;
    SPL_TRY(json_string(&member, &text, error));
    text = parameter(options, name) ? parameter(options, name) : text;
    if (text) {
        *copy = spl_alloc_copy(text, strlen(text) + 1, 1);
        if (!*copy) {
            return SPL_FAIL_MEMORY(error);
        }
    }
    return SPL_OK;
}

spl_status option_numbers(const json_value *options, const char *name, bool nullable,
                          const double **values, size_t *count, spl_error *error) {
    const read_source *source = options->source;
    json_value member = json_member(options, name);
    const char *text = parameter(options, name);
    if (!text && !cJSON_IsNumber(member.node)) {
        json_shape shape = {.nullable = nullable, .limit = source_vertex_limit(source)};
        shape.limit.most += source->request->limits->degree + 1; // room for a knot vector
        return json_numbers(&member, shape, values, count, error);
    }
    *count = text ? 1 + text_count_byte((text_span){text, text + strlen(text)}, ',') : 1;
    double *numbers = source_alloc(source, *count, sizeof *numbers, error);
    *values = numbers;
    if (!numbers) {
        return error->status;
    }
    params_list_rule rule = {*count, *count, nullable};
    return text ? params_numbers(&source->params, name, rule, numbers, count, error)
                : json_number(&member, numbers, error);
}
