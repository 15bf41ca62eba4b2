// The playground's files and its example jobs, compiled into the binary.
#ifndef SPLINED_SERVER_EMBEDDED_H
#define SPLINED_SERVER_EMBEDDED_H

typedef struct {
    const char *name, *content_type;
    const char *begin, *end;
} embedded_file;

// By its name without a folder; NULL if there is none.
const embedded_file *embedded_find(const char *name);

#endif
