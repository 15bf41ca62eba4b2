// POST /v1/basis: a table whose one field is the row of all B-splines at a point.
#include "api/curve_handlers.h"
#include "api/read/read.h"
#include "api/write/format.h"
#include "engine/curve/basis.h"

// A row is encoded in one piece.
enum { MOST_FUNCTIONS = 1 << 20 };

typedef struct {
    reply_table table;
    basis_upload upload;
    spl_basis basis;
} basis_query;

static spl_status evaluate(const reply_table *table, const spl_window *tile, double *results,
                           spl_error *error) {
    (void)error;
    const basis_query *self = (const basis_query *)table;
    for (size_t i = 0; i < tile->columns; i++) {
        spl_basis_row(&self->basis, table->points[tile->column + i], self->upload.derivative,
                      results + i * table->fields[0].length);
    }
    return SPL_OK;
}

static void finish_basis(void *kept) {
    basis_upload_free(&((basis_query *)kept)->upload);
}

static spl_status check_size(const api_request *request, size_t points, size_t functions,
                             spl_error *error) {
    if (functions > MOST_FUNCTIONS) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_knots",
                        "These knots make %zu functions, and the most is %d. Send only the knots "
                        "around the points.",
                        functions, MOST_FUNCTIONS);
    }
    if (points > request->limits->points / functions) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_points",
                        "%zu points times %zu functions is more than the limit of %zu numbers. "
                        "Send fewer points at a time, or raise --max-points.",
                        points, functions, request->limits->points);
    }
    return SPL_OK;
}

spl_status handle_basis(api_call *call, spl_error *error) {
    const reply_format *format;
    SPL_TRY(format_choose(call, false, &format, error));
    basis_query *self = call_keep(call, sizeof *self, finish_basis);
    if (!self) {
        return SPL_FAIL_MEMORY(error);
    }
    basis_upload *upload = &self->upload;
    SPL_TRY(read_basis_upload(call->request, upload, error));
    self->basis = (spl_basis){upload->knots, upload->knot_count, upload->degree};
    SPL_TRY(spl_basis_check_degree(upload->degree, "/degree", error));
    SPL_TRY(spl_basis_check(&self->basis, "/knots", error));
    size_t functions = spl_basis_count(&self->basis);
    SPL_TRY(check_size(call->request, upload->points.count, functions, error));
    table_set_points(&self->table, 1, upload->points.count, upload->points.coordinates);
    self->table.field_count = 1;
    self->table.fields[0] = (table_field){"basis", functions};
    self->table.evaluate = evaluate;
    return format_reply(call, format, &self->table, error);
}
