#include "api/read/json.h"

#include <math.h>
#include <stdio.h>

#include "api/read/json_syntax.h"
#include "api/text/names.h"
#include "engine/base/memory.h"

static void *allocate_node(size_t size) {
    return spl_alloc(size, 1);
}

static void free_node(void *node) {
    spl_free(node);
}

// cJSON's hooks are process-wide, so they are set before any thread exists.
__attribute__((constructor)) static void use_our_allocator(void) {
    cJSON_InitHooks(&(cJSON_Hooks){allocate_node, free_node});
}

spl_status json_parse(const read_source *source, text_span span, json_value *root,
                      spl_error *error) {
    *root = (json_value){.source = source};
    buffer outline = {0};
    spl_status status = json_outline(source, span, &outline, error);
    if (status == SPL_OK) {
        // The outline is well formed, so only memory can fail.
        root->node = cJSON_ParseWithLength(outline.data, outline.size);
        status = root->node ? SPL_OK : SPL_FAIL_MEMORY(error);
    }
    buffer_free(&outline);
    return status;
}

void json_free(json_value *root) {
    cJSON_Delete(root->node);
    root->node = NULL;
}

// Appends a name to a JSON Pointer, escaped as RFC 6901 asks.
static void extend_place(char *place, size_t capacity, const char *name) {
    size_t length = strlen(place);
    if (length + 1 < capacity) {
        place[length++] = '/';
    }
    for (; *name && length + 2 < capacity; name++) {
        if (*name == '~' || *name == '/') {
            place[length++] = '~';
            place[length++] = *name == '~' ? '0' : '1';
        } else {
            place[length++] = *name;
        }
    }
    place[length] = '\0';
}

json_value json_member(const json_value *object, const char *name) {
    json_value member = *object;
    member.node = cJSON_GetObjectItemCaseSensitive(object->node, name);
    if (cJSON_IsNull(member.node)) {
        member.node = NULL;
    }
    extend_place(member.place, sizeof member.place, name);
    return member;
}

text_span json_array_text(const json_value *array) {
    const cJSON *begin = array->node->child;
    const char *text = array->source->text;
    return (text_span){text + (size_t)begin->valuedouble, text + (size_t)begin->next->valuedouble};
}

spl_status json_reject(const json_value *value, const char *wanted, spl_error *error) {
    const cJSON *node = value->node;
    char found[80];
    if (cJSON_IsString(node)) {
        snprintf(found, sizeof found, "the text \"%.60s\"", node->valuestring);
    } else if (cJSON_IsNumber(node) && isfinite(node->valuedouble)) {
        snprintf(found, sizeof found, "%.15g", node->valuedouble);
    } else {
        snprintf(found, sizeof found, "%s",
                 cJSON_IsNumber(node)   ? "a number too large for a double"
                 : cJSON_IsArray(node)  ? "an array"
                 : cJSON_IsObject(node) ? "an object"
                 : cJSON_IsBool(node)   ? "true or false"
                                        : "null");
    }
    return SPL_INVALID_AT(error, "invalid_member", value->place, "%s must be %s, not %s.",
                          *value->place ? value->place : "The JSON body", wanted, found);
}

spl_status json_require(const json_value *value, const char *what, spl_error *error) {
    if (!value->node) {
        return SPL_INVALID_AT(error, "missing_member", value->place,
                              "%s is missing. Add it: it holds %s.", value->place, what);
    }
    return SPL_OK;
}

spl_status json_object(const json_value *value, const char *const *names, spl_error *error) {
    if (!value->node) {
        return SPL_OK;
    }
    if (!cJSON_IsObject(value->node)) {
        char wanted[128];
        snprintf(wanted, sizeof wanted, "an object with members such as \"%s\"", names[0]);
        return json_reject(value, wanted, error);
    }
    uint64_t seen = 0;
    for (const cJSON *node = value->node->child; node; node = node->next) {
        json_value member = json_member(value, node->string);
        int known = names_find(names, node->string);
        if (known < 0) {
            names_reject(names, node->string, "member", "unknown_member", error);
            spl_error_place(error, "%s", member.place);
            return SPL_INVALID;
        }
        if (seen >> known & 1) {
            return SPL_INVALID_AT(error, "duplicate_member", member.place,
                                  "%s is given twice. Keep one.", member.place);
        }
        seen |= UINT64_C(1) << known;
    }
    return SPL_OK;
}

spl_status json_number(const json_value *value, double *number, spl_error *error) {
    if (value->node) {
        if (!cJSON_IsNumber(value->node) || !isfinite(value->node->valuedouble)) {
            return json_reject(value, "a finite number", error);
        }
        *number = value->node->valuedouble;
    }
    return SPL_OK;
}

spl_status json_integer(const json_value *value, int min, int max, int *integer, spl_error *error) {
    if (value->node) {
        double number = value->node->valuedouble;
        if (!cJSON_IsNumber(value->node) || number != floor(number) || number < min ||
            number > max) {
            char wanted[64];
            snprintf(wanted, sizeof wanted, "a whole number from %d to %d", min, max);
            return json_reject(value, wanted, error);
        }
        *integer = (int)number;
    }
    return SPL_OK;
}

spl_status json_flag(const json_value *value, bool *flag, spl_error *error) {
    if (value->node) {
        if (!cJSON_IsBool(value->node)) {
            return json_reject(value, "true or false", error);
        }
        *flag = cJSON_IsTrue(value->node);
    }
    return SPL_OK;
}

spl_status json_string(const json_value *value, const char **text, spl_error *error) {
    if (value->node) {
        if (!cJSON_IsString(value->node)) {
            return json_reject(value, "a name in quotes", error);
        }
        *text = value->node->valuestring;
    }
    return SPL_OK;
}

spl_status json_choice(const json_value *value, const char *const *choices, int *choice,
                       spl_error *error) {
    const char *text = NULL;
    SPL_TRY(json_string(value, &text, error));
    if (text) {
        int found = names_find(choices, text);
        if (found < 0) {
            names_reject(choices, text, value->node->string, "invalid_member", error);
            spl_error_place(error, "%s", value->place);
            return SPL_INVALID;
        }
        *choice = found;
    }
    return SPL_OK;
}
