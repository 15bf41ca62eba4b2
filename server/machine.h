// What the process asks of Linux and glibc.
#ifndef SPLINED_SERVER_MACHINE_H
#define SPLINED_SERVER_MACHINE_H

#include "engine/splined.h"

// Half the machine's RAM, or three quarters of the control group's limit if that is less.
size_t machine_default_memory(void);
size_t machine_resident_bytes(void);

// Raises the limit on open files as far as allowed, and returns it.
size_t machine_allow_files(void);

// Makes malloc keep a bounded amount of freed memory, which spares the next large request the cost
// of fresh pages. Call it before any thread starts.
void machine_tune_malloc(size_t memory_budget);
// Gives that memory back.
void machine_trim_malloc(void);

#endif
