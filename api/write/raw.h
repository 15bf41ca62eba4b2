// Little-endian floating-point numbers, the outputs of each cell together.
#ifndef SPLINED_API_WRITE_RAW_H
#define SPLINED_API_WRITE_RAW_H

#include "api/write/format.h"

typedef enum { RAW_F64, RAW_F32, RAW_F32_NORTH_UP } raw_layout;

// The numbers follow what reply->body holds, which for RAW_F64 is a multiple of 8 bytes.
spl_status raw_reply(api_call *call, const reply_table *table, raw_layout layout, spl_error *error);

#endif
