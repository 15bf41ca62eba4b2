// The registry of curve methods, for GET /v1/methods.
#include "api/curve_handlers.h"
#include "engine/curve/method.h"

static void write_figure(const char *name, int value, buffer *out) {
    if (value == SPL_CURVE_VARIES) {
        buffer_printf(out, ",\"%s\":null", name);
    } else {
        buffer_printf(out, ",\"%s\":%d", name, value);
    }
}

static void write_options(const spl_curve_method *method, buffer *out) {
    // Knots are an option where they can be chosen, and data where they define the curve.
    const struct {
        bool applies;
        const char *names;
    } options[] = {
        {method->takes & SPL_TAKES_DEGREE, "\"degree\""},
        {method->takes & SPL_TAKES_KNOTS && method->interpolate, "\"knots\""},
        {method->takes & SPL_TAKES_ENDS, "\"ends\",\"left\",\"right\""},
        {method->takes & SPL_TAKES_BETAS, "\"beta1\",\"beta2\""},
        {method->takes & SPL_TAKES_CLOSED, "\"closed\""},
    };
    const char *separator = "";
    for (size_t i = 0; i < sizeof options / sizeof options[0]; i++) {
        if (options[i].applies) {
            buffer_printf(out, "%s%s", separator, options[i].names);
            separator = ",";
        }
    }
}

static void describe_method(const spl_curve_method *method, buffer *out) {
    buffer_printf(out, "{\"name\":\"%s\",\"default\":%s,\"summary\":", method->name,
                  method == spl_curve_method_find(NULL) ? "true" : "false");
    buffer_json_string(out, method->summary);
    write_figure("degree", method->degree, out);
    write_figure("smoothness", method->smoothness, out);
    write_figure("order", method->order, out);
    buffer_printf(out, ",\"interpolates\":%s,\"subdivides\":%s",
                  method->interpolate ? "true" : "false", method->bezier_matrix ? "true" : "false");
    buffer_printf(out, ",\"data\":[%s%s\"%s\"%s],\"options\":[",
                  method->takes & SPL_TAKES_X ? "\"x\"," : "",
                  method->takes & SPL_TAKES_KNOTS && !method->interpolate ? "\"knots\"," : "",
                  method->values_name, method->takes & SPL_TAKES_SLOPES ? ",\"slopes\"" : "");
    write_options(method, out);
    buffer_text(out, "]}");
}

void describe_curve_methods(buffer *out) {
    for (size_t i = 0; i < spl_curve_method_count(); i++) {
        buffer_text(out, i ? "," : "[");
        describe_method(spl_curve_method_at(i), out);
    }
    buffer_text(out, "]");
}
