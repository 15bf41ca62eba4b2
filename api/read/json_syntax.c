#include "api/read/json_syntax.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "engine/base/parallel.h"

enum {
    MAX_DEPTH = 500, // bounds the recursion, here and in cJSON, whatever the flag says
    MAX_OUTLINE = 256 << 10,
    LONG_ARRAY = 4 << 10,
    SEARCH_BLOCK = 16 << 10,
    VALUES_PER_POLL = 1 << 16,
};

typedef struct {
    const read_source *source;
    const char *at;
    buffer *outline; // NULL inside an array, and when only checking
    bool trusting;   // guess where long arrays end
    size_t depth, values;
    spl_error *error;
} scanner;

static const char *advice(const char *at) {
    const char *word = at + (*at == '-');
    if (strncasecmp(word, "nan", 3) == 0 || strncasecmp(word, "inf", 3) == 0 ||
        strncmp(at, "None", 4) == 0) {
        return " JSON has no NaN, Infinity or None: write null for a missing value.";
    }
    if (*at == '\'' || strncmp(at, "\xe2\x80\x9c", 3) == 0) {
        return " JSON takes straight double quotes only.";
    }
    return *at == '/' || *at == '#' ? " JSON has no comments." : "";
}

static spl_status fail_syntax(const scanner *scan, const char *expected) {
    const read_source *source = scan->source;
    size_t line = source_line(source, scan->at);
    size_t column = 1;
    for (const char *at = scan->at; at > source->text && !is_line_end(at[-1]); at--) {
        column += (at[-1] & 0xc0) != 0x80;
    }
    if (scan->at == source->end) {
        return FAIL_AT_LINE(scan->error, SPL_UNREADABLE, "invalid_json", line,
                            "The JSON stops at line %zu, column %zu, where %s should follow. Check "
                            "that it was sent whole.",
                            line, column, expected);
    }
    const char *stop = source->end - scan->at > 20 ? scan->at + 20 : source->end;
    text_span found = {scan->at, text_line_end(scan->at + 1, stop)};
    return FAIL_AT_LINE(scan->error, SPL_UNREADABLE, "invalid_json", line,
                        "The JSON breaks at line %zu, column %zu: expected %s but found \"%s\".%s",
                        line, column, expected, text_excerpt(found).text, advice(scan->at));
}

static void emit(const scanner *scan, const char *text, size_t size) {
    if (scan->outline && scan->outline->size <= MAX_OUTLINE) {
        buffer_append(scan->outline, text, size <= MAX_OUTLINE ? size : MAX_OUTLINE + 1);
    }
}

// Copies the mark at the cursor, if it is there, and steps over it and any space after it.
static bool accept(scanner *scan, char mark) {
    if (*scan->at != mark) {
        return false;
    }
    emit(scan, scan->at, 1);
    scan->at = json_skip_space(scan->at + 1);
    return true;
}

// The code in a \uXXXX escape, or -1.
static long unicode_escape(const char *at) {
    if (at[0] != '\\' || at[1] != 'u') {
        return -1;
    }
    char digits[5] = "";
    for (size_t i = 0; i < 4; i++) {
        if (!isxdigit((unsigned char)at[2 + i])) {
            return -1;
        }
        digits[i] = at[2 + i];
    }
    return strtol(digits, NULL, 16);
}

static spl_status scan_escape(scanner *scan) {
    const char *at = scan->at;
    long code = unicode_escape(at);
    if (code < 0 && (at[1] == '\0' || !strchr("\"\\/bfnrt", at[1]))) {
        return fail_syntax(scan, "an escape such as \\\\, \\n or \\u00e9");
    }
    bool is_surrogate = code >= 0xd800 && code < 0xe000;
    bool is_pair = is_surrogate && code < 0xdc00 && unicode_escape(at + 6) / 0x400 == 0x37;
    size_t length = is_pair ? 12 : code < 0 ? 2 : 6;
    // cJSON would cut the string at a NUL, and fail on half a pair.
    emit(scan, code == 0 || (is_surrogate && !is_pair) ? "\\ufffd" : at, length);
    scan->at += length;
    return SPL_OK;
}

static void emit_as_utf8(const scanner *scan, text_span text) {
    if (!scan->outline || span_size(text) > MAX_OUTLINE || scan->outline->size > MAX_OUTLINE) {
        emit(scan, text.begin, span_size(text));
        return;
    }
    size_t room = 3 * span_size(text) + 1;
    char *out = buffer_reserve(scan->outline, room);
    if (out) {
        scan->outline->size += text_to_utf8(text, out, room);
    }
}

static spl_status scan_string(scanner *scan) {
    emit(scan, scan->at++, 1);
    for (;;) {
        const char *plain = scan->at;
        while ((unsigned char)*scan->at >= ' ' && *scan->at != '"' && *scan->at != '\\') {
            scan->at++;
        }
        emit_as_utf8(scan, (text_span){plain, scan->at});
        if (*scan->at != '\\') {
            return accept(scan, '"') ? SPL_OK : fail_syntax(scan, "the closing quote of a string");
        }
        SPL_TRY(scan_escape(scan));
    }
}

static spl_status scan_digits(scanner *scan) {
    if (!is_digit(*scan->at)) {
        return fail_syntax(scan, "a digit");
    }
    while (is_digit(*scan->at)) {
        scan->at++;
    }
    return SPL_OK;
}

static spl_status scan_number(scanner *scan) {
    const char *start = scan->at;
    scan->at += *scan->at == '-';
    if (scan->at[0] == '0' && is_digit(scan->at[1])) {
        return fail_syntax(scan, "a number without leading zeros");
    }
    SPL_TRY(scan_digits(scan));
    if (*scan->at == '.') {
        scan->at++;
        SPL_TRY(scan_digits(scan));
    }
    if (*scan->at == 'e' || *scan->at == 'E') {
        scan->at += 1 + (scan->at[1] == '+' || scan->at[1] == '-');
        SPL_TRY(scan_digits(scan));
    }
    // cJSON reads only so many characters of a number.
    if (scan->outline && scan->at - start > 60) {
        scan->at = start;
        return fail_syntax(scan, "a number of at most 60 characters");
    }
    emit(scan, start, (size_t)(scan->at - start));
    return SPL_OK;
}

static spl_status scan_word(scanner *scan) {
    static const char *const WORDS[] = {"null", "true", "false"};
    for (size_t i = 0; i < 3; i++) {
        size_t length = strlen(WORDS[i]);
        if (strncmp(scan->at, WORDS[i], length) == 0) {
            emit(scan, scan->at, length);
            scan->at += length;
            return SPL_OK;
        }
    }
    return fail_syntax(scan, "a value");
}

static spl_status scan_value(scanner *scan);

static spl_status scan_object(scanner *scan) {
    accept(scan, '{');
    if (accept(scan, '}')) {
        return SPL_OK;
    }
    do {
        if (*scan->at != '"') {
            return fail_syntax(scan, "a member's name in double quotes");
        }
        SPL_TRY(scan_string(scan));
        if (!accept(scan, ':')) {
            return fail_syntax(scan, "a colon");
        }
        SPL_TRY(scan_value(scan));
    } while (accept(scan, ','));
    return accept(scan, '}') ? SPL_OK : fail_syntax(scan, "a comma or }");
}

static spl_status scan_items(scanner *scan) {
    accept(scan, '[');
    if (accept(scan, ']')) {
        return SPL_OK;
    }
    do {
        SPL_TRY(scan_value(scan));
    } while (accept(scan, ','));
    return accept(scan, ']') ? SPL_OK : fail_syntax(scan, "a comma or ]");
}

// An array of numbers ends just before the next quote or closing brace, which memchr finds far
// faster than a parser would. NULL when the array is short or plainly of another kind.
static const char *guess_array_end(const char *begin, const char *end) {
    const char *stop = NULL;
    for (const char *at = begin; !stop;) {
        size_t size = end - at > SEARCH_BLOCK ? SEARCH_BLOCK : (size_t)(end - at);
        const char *brace = memchr(at, '}', size);
        const char *quote = memchr(at, '"', brace ? (size_t)(brace - at) : size);
        at += size;
        stop = quote ? quote : brace ? brace : at == end ? end : NULL;
    }
    const char *last = stop - 1;
    for (bool comma_allowed = *stop == '"'; last > begin; last--) {
        if (*last == ',' && comma_allowed) {
            comma_allowed = false;
        } else if (!is_blank(*last) && !is_line_end(*last)) {
            break;
        }
    }
    return *last == ']' && last - begin > LONG_ARRAY ? last + 1 : NULL;
}

static spl_status scan_array(scanner *scan) {
    buffer *outline = scan->outline;
    if (!outline) {
        return scan_items(scan);
    }
    const char *begin = scan->at;
    const char *end = scan->trusting ? guess_array_end(begin, scan->source->end) : NULL;
    if (!end) {
        scan->outline = NULL;
        SPL_TRY(scan_items(scan));
        scan->outline = outline;
        for (end = scan->at; end[-1] != ']';) {
            end--;
        }
    }
    scan->at = end;
    if (outline->size <= MAX_OUTLINE) {
        buffer_printf(outline, "[%td,%td]", begin - scan->source->text, end - scan->source->text);
    }
    return SPL_OK;
}

static spl_status scan_container(scanner *scan) {
    size_t allowed = scan->source->request->limits->nesting;
    allowed = allowed < MAX_DEPTH ? allowed : MAX_DEPTH;
    if (++scan->depth > allowed) {
        return FAIL_AT_LINE(scan->error, SPL_TOO_LARGE, "too_deep",
                            source_line(scan->source, scan->at),
                            "The JSON is nested more than %zu levels deep. Flatten it, or start "
                            "the service with a higher --max-nesting.",
                            allowed);
    }
    SPL_TRY(*scan->at == '{' ? scan_object(scan) : scan_array(scan));
    scan->depth--;
    return SPL_OK;
}

// Leaves the cursor after the space that follows the value.
static spl_status scan_value(scanner *scan) {
    if (++scan->values % VALUES_PER_POLL == 0 && spl_cancelled()) {
        return SPL_FAIL_CANCELLED(scan->error);
    }
    char first = *scan->at;
    SPL_TRY(first == '{' || first == '['      ? scan_container(scan)
            : first == '"'                    ? scan_string(scan)
            : first == '-' || is_digit(first) ? scan_number(scan)
                                              : scan_word(scan));
    scan->at = json_skip_space(scan->at);
    return SPL_OK;
}

static spl_status scan_all(scanner scan, text_span span) {
    scan.at = json_skip_space(span.begin);
    SPL_TRY(scan_value(&scan));
    return scan.at == span.end ? SPL_OK : fail_syntax(&scan, "nothing after the first value");
}

spl_status json_skip_value(const read_source *source, const char **at, spl_error *error) {
    scanner scan = {.source = source, .at = *at, .error = error};
    SPL_TRY(scan_value(&scan));
    *at = scan.at;
    return SPL_OK;
}

spl_status json_check(const read_source *source, spl_error *error) {
    return scan_all((scanner){.source = source, .error = error},
                    (text_span){source->text, source->end});
}

spl_status json_outline(const read_source *source, text_span span, buffer *outline,
                        spl_error *error) {
    scanner scan = {.source = source, .outline = outline, .trusting = true, .error = error};
    if (scan_all(scan, span) != SPL_OK) {
        // Either a guess was wrong, or the fault lies in an array that was stepped over.
        outline->size = 0;
        scan.trusting = false;
        SPL_TRY(scan_all(scan, span));
    }
    if (outline->failed) {
        return SPL_FAIL_MEMORY(error);
    }
    if (outline->size > MAX_OUTLINE) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "envelope_too_large",
                        "The JSON holds more than %d KiB of names and text outside its arrays. Put "
                        "the data in arrays of numbers.",
                        MAX_OUTLINE >> 10);
    }
    return SPL_OK;
}
