// One JSON object a line on standard error. A thread of its own writes them in batches, so a
// request never waits for the log: when the reader falls far behind, lines are dropped and counted.
#ifndef SPLINED_SERVER_LOG_H
#define SPLINED_SERVER_LOG_H

#include "api/text/buffer.h"

typedef enum { LOG_ERROR, LOG_WARN, LOG_INFO, LOG_DEBUG } log_level;

extern const char *const log_level_names[];

spl_status log_start(log_level most_verbose, spl_error *error);
// Writes what is left, unless the reader is stuck.
void log_stop(void);
uint64_t log_dropped_lines(void);

// Starts *line and returns true if the level is logged; then add members and call log_end.
bool log_begin(buffer *line, log_level level, const char *event);
// Escapes the text. NULL adds nothing.
void log_text(buffer *line, const char *name, const char *text);
void log_number(buffer *line, const char *name, double value);
void log_end(buffer *line);

// A line with a "detail" and nothing else.
void log_event(log_level level, const char *event, const char *detail);

#endif
