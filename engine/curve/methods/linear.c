// Straight lines between the points: C0, with an error of O(h^2).
#include "engine/curve/method.h"
#include "engine/curve/power_form.h"

static spl_status interpolate(const spl_curve_job *job, const spl_nodes *nodes, spl_curve *curve,
                              spl_error *error) {
    (void)job;
    curve->form = &spl_power_form;
    SPL_TRY(spl_curve_start_pieces(curve, nodes, 2, error));
    for (size_t i = 0; i < curve->segment_count; i++) {
        for (size_t c = 0; c < curve->width; c++) {
            spl_curve_piece(curve, i, c)[1] = spl_nodes_rise(nodes, i, c);
        }
    }
    return SPL_OK;
}

const spl_curve_method spl_curve_linear = {
    .name = "linear",
    .summary = "Straight lines between the points.",
    .values_name = "y",
    .takes = SPL_TAKES_X,
    .degree = 1,
    .smoothness = 0,
    .order = 2,
    .interpolate = interpolate,
};
