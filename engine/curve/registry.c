#include <stdio.h>
#include <string.h>

#include "engine/curve/method.h"

extern const spl_curve_method spl_curve_linear, spl_curve_monotone, spl_curve_cubic,
    spl_curve_tension, spl_curve_spline, spl_curve_b_spline, spl_curve_bezier,
    spl_curve_beta_spline;

static const spl_curve_method *const methods[] = {
    &spl_curve_linear, &spl_curve_monotone, &spl_curve_cubic,  &spl_curve_tension,
    &spl_curve_spline, &spl_curve_b_spline, &spl_curve_bezier, &spl_curve_beta_spline,
};

size_t spl_curve_method_count(void) {
    return sizeof methods / sizeof(const spl_curve_method *);
}

const spl_curve_method *spl_curve_method_at(size_t index) {
    return methods[index];
}

const spl_curve_method *spl_curve_method_find(const char *name) {
    if (!name) {
        return &spl_curve_cubic;
    }
    for (size_t i = 0; i < spl_curve_method_count(); i++) {
        if (strcmp(methods[i]->name, name) == 0) {
            return methods[i];
        }
    }
    return NULL;
}

void spl_curve_method_names(unsigned takes, char *text, size_t size) {
    size_t used = 0;
    text[0] = '\0';
    for (size_t i = 0; i < spl_curve_method_count() && used < size; i++) {
        if ((methods[i]->takes & takes) == takes) {
            const char *separator = used ? ", " : "";
            used += (size_t)snprintf(text + used, size - used, "%s%s", separator, methods[i]->name);
        }
    }
}
