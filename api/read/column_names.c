#include "api/read/column_names.h"

#include <ctype.h>

enum { MAX_WORD = 24 };

// Lists of words, with a space on each side of each.
static const char *const NAMES[] = {
    [NAME_OTHER] = "",
    [NAME_X] = " x xcoord xpos ",
    [NAME_Y] = " y ycoord ypos ",
    [NAME_EASTING] = " easting eastings east e rechtswert ost ",
    [NAME_NORTHING] = " northing northings north n hochwert nord ",
    [NAME_LONGITUDE] = " lon long lng longitude longitud l\xc3\xa4nge laenge ",
    [NAME_LATITUDE] = " lat latitude latitud breite ",
    [NAME_VALUE] = " value values val ",
    [NAME_Z] = " z zcoord ",
    [NAME_HEIGHT] = " depth elevation elev height altitude alt h\xc3\xb6he hoehe tiefe ",
    [NAME_TIME] = " t time date datetime timestamp ",
    [NAME_ID] = " id index idx no nr fid gid oid objectid row unnamed point pt station site node ",
};
static const char UNITS[] = " m km cm mm ft feet meter meters metre metres deg degree degrees dd "
                            "degc degf rad s sec utc \xc2\xb0 \xc2\xb0"
                            "c ";
static const char QUALIFIERS[] = " coord coords coordinate coordinates pos position point utm gps "
                                 "decimal wgs wgs84 station site geo grid ";

static bool is_listed(const char *list, const char *word) {
    size_t length = strlen(word);
    for (const char *at = list; length > 0 && (at = strstr(at, word)); at++) {
        if (at[-1] == ' ' && at[length] == ' ') {
            return true;
        }
    }
    return false;
}

static bool is_word_byte(char c) {
    return isalnum((unsigned char)c) || (c & 0x80);
}

// Takes the next word of `rest` in lower case. A capital after a small letter starts a word.
static bool next_word(const char **rest, char word[MAX_WORD]) {
    const char *at = *rest;
    while (*at && !is_word_byte(*at)) {
        at++;
    }
    size_t length = 0;
    for (; is_word_byte(*at); at++) {
        if (length > 0 && isupper((unsigned char)*at) && islower((unsigned char)at[-1])) {
            break;
        }
        if (length + 1 < MAX_WORD) {
            word[length++] = (char)tolower((unsigned char)*at);
        }
    }
    word[length] = '\0';
    *rest = at;
    return length > 0;
}

static name_meaning word_meaning(const char *word) {
    for (name_meaning meaning = NAME_X; meaning <= NAME_ID; meaning++) {
        if (is_listed(NAMES[meaning], word)) {
            return meaning;
        }
    }
    return NAME_OTHER;
}

name_meaning column_name_meaning(text_span name) {
    char text[96];
    text_to_utf8(name, text, sizeof text);
    text[strcspn(text, "([{")] = '\0';
    name_meaning first = NAME_OTHER;
    name_meaning last = NAME_OTHER;
    size_t telling = 0; // words that are neither units nor qualifiers
    char word[MAX_WORD];
    for (const char *rest = text; next_word(&rest, word);) {
        last = word_meaning(word);
        bool geographic = first == NAME_LONGITUDE || first == NAME_LATITUDE;
        bool direction = geographic && (last == NAME_EASTING || last == NAME_NORTHING);
        if (!direction && !is_listed(UNITS, word) && !is_listed(QUALIFIERS, word) &&
            !(first == NAME_ID && is_digit(*word))) {
            first = telling++ == 0 ? last : first;
        }
    }
    if (telling == 1 && first != NAME_OTHER) {
        return first;
    }
    return last == NAME_ID ? NAME_ID : NAME_OTHER;
}

bool column_name_is_unit(text_span name) {
    char text[96];
    char word[MAX_WORD];
    text_to_utf8(name, text, sizeof text);
    const char *rest = text;
    return *text == '(' || *text == '[' || *text == '%' ||
           (next_word(&rest, word) && is_listed(UNITS, word));
}
