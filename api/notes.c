#include "api/notes.h"

static size_t column_count(const api_notes *notes) {
    return notes->report ? notes->report->column_count : 0;
}

static size_t warning_count(const api_notes *notes) {
    return (notes->report ? notes->report->warnings.count : 0) + notes->warning_count;
}

// The reader's come first.
static const spl_warning *warning_at(const api_notes *notes, size_t index) {
    size_t from_reader = notes->report ? notes->report->warnings.count : 0;
    return index < from_reader ? &notes->report->warnings.items[index]
                               : &notes->warnings[index - from_reader];
}

void notes_write_columns(const api_notes *notes, buffer *out) {
    size_t count = column_count(notes);
    for (size_t i = 0; i < count; i++) {
        buffer_text(out, i ? "," : ",\"columns\":[");
        buffer_json_string(out, notes->report->columns[i]);
    }
    buffer_text(out, count ? "]" : "");
}

void notes_write_warnings(const api_notes *notes, buffer *out) {
    buffer_text(out, ",\"warnings\":[");
    for (size_t i = 0; i < warning_count(notes); i++) {
        const spl_warning *warning = warning_at(notes, i);
        buffer_text(out, i ? ",{\"code\":" : "{\"code\":");
        buffer_json_string(out, warning->code);
        buffer_text(out, ",\"detail\":");
        buffer_json_string(out, warning->detail);
        buffer_printf(out, ",\"count\":%zu,\"indices\":[", warning->count);
        for (size_t k = 0; k < warning->index_count; k++) {
            buffer_printf(out, "%s%u", k ? "," : "", warning->indices[k]);
        }
        buffer_text(out, "]}");
    }
    buffer_text(out, "]");
}

// Sends what `text` holds as a header, and empties it.
static void send_header(api_reply *reply, const char *name, buffer *text) {
    buffer_append(text, "", 1);
    if (!text->failed) {
        api_reply_header_text(reply, name, text->data);
    }
    text->size = 0;
}

static void send_columns(const api_notes *notes, buffer *text, api_reply *reply) {
    for (size_t i = 0; i < column_count(notes); i++) {
        buffer_text(text, i ? "," : "");
        for (const char *at = notes->report->columns[i]; *at; at++) {
            if (*at == ',' || *at == '%') {
                buffer_printf(text, "%%%02X", (unsigned)*at);
            } else {
                buffer_append(text, at, 1);
            }
        }
    }
    send_header(reply, "Splined-Columns", text);
}

static void send_warnings(const api_notes *notes, buffer *text, api_reply *reply) {
    for (size_t i = 0; i < warning_count(notes); i++) {
        const spl_warning *warning = warning_at(notes, i);
        buffer_printf(text, "%s%s=%zu", i ? "," : "", warning->code, warning->count);
    }
    send_header(reply, "Splined-Warnings", text);
}

spl_status notes_attach(api_call *call, const api_notes *notes, reply_table *table,
                        spl_error *error) {
    if (column_count(notes) + warning_count(notes) == 0) {
        return SPL_OK;
    }
    buffer *text = call_keep_buffer(call);
    if (!text) {
        return SPL_FAIL_MEMORY(error);
    }
    send_columns(notes, text, call->reply);
    send_warnings(notes, text, call->reply);
    notes_write_columns(notes, text);
    if (warning_count(notes) > 0) {
        notes_write_warnings(notes, text);
    }
    table->json_members = text;
    return text->failed ? SPL_FAIL_MEMORY(error) : SPL_OK;
}
