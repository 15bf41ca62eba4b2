// What a sender should know of how the input was taken: the columns used, and the warnings.
#ifndef SPLINED_API_NOTES_H
#define SPLINED_API_NOTES_H

#include "api/call.h"
#include "api/read/read.h"
#include "api/write/table.h"

typedef struct {
    const read_report *report; // may be NULL
    size_t warning_count;      // of the build
    const spl_warning *warnings;
} api_notes;

// Each appends its member after a comma. Without columns there is no such member.
void notes_write_columns(const api_notes *notes, buffer *out);
void notes_write_warnings(const api_notes *notes, buffer *out);

// Puts whatever there is in the reply's headers, and in the table for a JSON body.
spl_status notes_attach(api_call *call, const api_notes *notes, reply_table *table,
                        spl_error *error);

#endif
