// NumPy's array file, version 1.0, of float64.
#include "api/write/raw.h"

enum { HEADER_BYTES = 128 }; // a multiple of 64 that holds any shape

spl_status write_npy(api_call *call, const reply_table *table, spl_error *error) {
    static const unsigned char START[] = {0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER_BYTES - 10,
                                          0};
    buffer *header = &call->reply->body;
    buffer_append(header, START, sizeof START);
    buffer_text(header, "{'descr': '<f8', 'fortran_order': False, 'shape': (");
    size_t shape[3];
    size_t rank = table_shape(table, shape);
    for (size_t i = 0; i < rank; i++) {
        buffer_printf(header, "%s%zu", i ? ", " : "", shape[i]);
    }
    buffer_text(header, rank == 1 ? ",), }" : "), }");
    buffer_printf(header, "%*s", HEADER_BYTES - (int)header->size, "\n");
    return raw_reply(call, table, RAW_F64, error);
}
