#include "server/target.h"

#include <ctype.h>
#include <string.h>

#include "engine/base/error.h"

static spl_status check_escapes(const char *text, spl_error *error) {
    for (const char *escape = text; (escape = strchr(escape, '%')); escape++) {
        if (!isxdigit((unsigned char)escape[1]) || !isxdigit((unsigned char)escape[2])) {
            return SPL_FAIL(error, SPL_UNREADABLE, "bad_url",
                            "The URL holds \"%.3s\", which is not an escape. Write a percent sign "
                            "as %%25.",
                            escape);
        }
        if (escape[1] == '0' && escape[2] == '0') {
            return SPL_FAIL(error, SPL_UNREADABLE, "bad_url",
                            "The URL holds %%00, a NUL byte. Remove it.");
        }
    }
    return SPL_OK;
}

static int hex_value(char digit) {
    return digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10;
}

static const char *decode(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        if (*from == '%') {
            *to++ = (char)(16 * hex_value(from[1]) + hex_value(from[2]));
            from += 2;
        } else {
            *to++ = (char)(*from == '+' ? ' ' : *from);
        }
    }
    *to = '\0';
    return text;
}

// RFC 9112 has servers accept "http://host/path" too.
static const char *without_authority(const char *path) {
    if (strncasecmp(path, "http://", 7) != 0 && strncasecmp(path, "https://", 8) != 0) {
        return path;
    }
    const char *slash = strchr(strchr(path, '/') + 2, '/');
    return slash ? slash : "/";
}

spl_status target_parse(char *text, request_target *target, spl_error *error) {
    spl_status status = check_escapes(text, error);
    char *query = text;
    target->path = without_authority(strsep(&query, "?"));
    target->param_count = 0;
    while (status == SPL_OK && query) {
        char *value = strsep(&query, "&");
        if (!*value) {
            continue;
        }
        if (target->param_count == MAX_PARAMS) {
            return SPL_FAIL(error, SPL_UNREADABLE, "bad_url",
                            "The URL has more than %d parameters. Give a list as one parameter, "
                            "with commas.",
                            MAX_PARAMS);
        }
        const char *name = decode(strsep(&value, "="));
        target->params[target->param_count++] = (api_param){name, value ? decode(value) : ""};
    }
    return status;
}
