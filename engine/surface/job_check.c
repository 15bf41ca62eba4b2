#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/bezier/triangle.h"
#include "engine/surface/job.h"

// Far beyond any measurement, and small enough that no product in the engine overflows.
static const double LARGEST_COORDINATE = 1e60, LARGEST_DATUM = 1e100;

// Half-edges are numbered in 32 bits, and the seed grid keeps one bit of a triangle's number.
enum { MOST_VERTICES = 400000000 };

static void list_methods(bool bounded_only, char *text, size_t size) {
    text[0] = '\0';
    for (size_t i = 0; i < spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i);
        size_t used = strlen(text);
        if (element->can_be_bounded || !bounded_only) {
            snprintf(text + used, size - used, "%s%s", used ? ", " : "", element->name);
        }
    }
}

static spl_status check_counts(const spl_surface_job *job, spl_error *error) {
    if (job->vertex_count < 3 || !job->vertices) {
        return SPL_INVALID_AT(error, "too_few_points", "/mesh/vertices",
                              "A surface needs at least 3 points, and this job has %zu.",
                              job->vertices ? job->vertex_count : 0);
    }
    if (!job->values) {
        return SPL_INVALID_AT(error, "missing_member", "/data/values",
                              "The job has no values. Give one for each vertex.");
    }
    if (job->vertex_count > MOST_VERTICES || job->triangle_count > 2 * (size_t)MOST_VERTICES) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_vertices",
                        "A surface holds at most %d vertices and twice as many triangles.",
                        MOST_VERTICES);
    }
    if (job->edge_count > 0 && !job->edge_pairs) {
        return SPL_INVALID_AT(error, "missing_member", "/data/edges/pairs",
                              "Edge data need the pair of vertices of each edge.");
    }
    return SPL_OK;
}

static spl_status check_degree(int degree, const char *place, spl_error *error) {
    if (degree != 0 && (degree < 3 || degree > SPL_MAX_DEGREE)) {
        return SPL_INVALID_AT(error, "invalid_degree", place,
                              "The degree must be from 3 to %d, not %d.", SPL_MAX_DEGREE, degree);
    }
    return SPL_OK;
}

static spl_status check_options(const spl_surface_job *job, spl_error *error) {
    if (!(job->max_edge >= 0)) {
        return SPL_INVALID_AT(error, "invalid_option", "/options/max_edge",
                              "max_edge must be a positive length.");
    }
    if ((unsigned)job->duplicates > SPL_DUPLICATES_ERROR ||
        (unsigned)job->preserve > SPL_PRESERVE_BOTH) {
        return SPL_INVALID_AT(error, "invalid_option", "/options",
                              "duplicates or preserve is not one of its known choices.");
    }
    SPL_TRY(check_degree(job->degree, "/options/degree", error));
    return check_degree(job->max_degree, "/options/max_degree", error);
}

static spl_status check_bounds(const spl_surface_job *job, const spl_element *element,
                               spl_error *error) {
    if (!job->has_low && !job->has_high) {
        return SPL_OK;
    }
    if (!element->can_be_bounded) {
        char methods[160];
        list_methods(true, methods, sizeof methods);
        return SPL_INVALID_AT(error, "bounds_unsupported", "/options/bounds",
                              "The method %s cannot guarantee bounds. These can: %s.",
                              element->name, methods);
    }
    double low = job->has_low ? job->low : -INFINITY;
    double high = job->has_high ? job->high : INFINITY;
    if (!(low <= high)) {
        return SPL_INVALID_AT(error, "invalid_option", "/options/bounds",
                              "The bounds must be low, then high, not %.15g, then %.15g.", low,
                              high);
    }
    for (size_t i = 0; i < job->vertex_count; i++) {
        double value = job->values[i];
        if (value < low || value > high) {
            return SPL_INVALID_ITEM(error, "value_out_of_bounds", "/data/values", i,
                                    "The value %.15g of vertex %zu is %s the bound %.15g. Widen "
                                    "the bounds or correct the value.",
                                    value, i, value < low ? "below" : "above",
                                    value < low ? low : high);
        }
    }
    return SPL_OK;
}

typedef struct {
    const char *place, *noun;
    const double *numbers;
    size_t count, width;
    double largest;
    const double *values; // a row whose value is missing is not checked; may be NULL
} number_rows;

static spl_status check_numbers(const number_rows *rows, spl_error *error) {
    for (size_t i = 0; rows->numbers && i < rows->count * rows->width; i++) {
        if (fabs(rows->numbers[i]) <= rows->largest) {
            continue;
        }
        size_t row = i / rows->width;
        if (!rows->values || !isnan(rows->values[row])) {
            return SPL_INVALID_ITEM(error, "number_out_of_range", rows->place, row,
                                    "The %s %zu has the number %g. Numbers there must be finite "
                                    "and at most %g in magnitude.",
                                    rows->noun, row, rows->numbers[i], rows->largest);
        }
    }
    return SPL_OK;
}

static spl_status check_all_numbers(const spl_surface_job *job, spl_error *error) {
    size_t count = job->vertex_count;
    const number_rows all[] = {
        {"/mesh/vertices", "position of vertex", job->vertices, count, 2, LARGEST_COORDINATE,
         job->values},
        {"/data/values", "value of vertex", job->values, count, 1, LARGEST_DATUM, job->values},
        {"/data/gradients", "gradient of vertex", job->gradients, count, 2, LARGEST_DATUM,
         job->values},
        {"/data/hessians", "Hessian of vertex", job->hessians, count, 3, LARGEST_DATUM,
         job->values},
        {"/data/edges/dn", "dn of edge", job->edge_dn, job->edge_count, 1, LARGEST_DATUM, NULL},
        {"/data/edges/dnn", "dnn of edge", job->edge_dnn, job->edge_count, 2, LARGEST_DATUM, NULL},
    };
    for (size_t i = 0; i < sizeof all / sizeof all[0]; i++) {
        SPL_TRY(check_numbers(&all[i], error));
    }
    return SPL_OK;
}

static void warn_of_ignored_data(const spl_surface_job *job, const spl_element *element,
                                 spl_warnings *warnings) {
    bool tuned = job->degree != 0 ||
                 (job->max_degree != 0 && job->max_degree != SPL_DEFAULT_MAX_DEGREE) ||
                 job->preserve != SPL_PRESERVE_MONOTONICITY;
    const struct {
        bool ignored;
        const char *code, *what;
        size_t count;
    } kinds[] = {
        {job->gradients && element->vertex_derivatives < 1, "ignored_gradients", "gradients",
         job->vertex_count},
        {job->hessians && element->vertex_derivatives < 2, "ignored_hessians", "Hessians",
         job->vertex_count},
        {job->edge_dn && element->edge_derivatives < 1, "ignored_dn", "dn", job->edge_count},
        {job->edge_dnn && element->edge_derivatives < 2, "ignored_dnn", "dnn", job->edge_count},
        {tuned && element->degree != 0, "ignored_degree", "degree, max_degree or preserve", 1},
    };
    for (size_t i = 0; i < sizeof kinds / sizeof kinds[0]; i++) {
        if (kinds[i].ignored && kinds[i].count > 0) {
            spl_warn(warnings, kinds[i].code, "The method %s has no use for %s, and ignored that.",
                     element->name, kinds[i].what)
                ->count = kinds[i].count;
        }
    }
}

spl_status spl_check_job(const spl_surface_job *job, const spl_element **element,
                         spl_warnings *warnings, spl_error *error) {
    *element = spl_element_find(job->method);
    if (!*element) {
        char methods[160];
        list_methods(false, methods, sizeof methods);
        return SPL_INVALID_AT(error, "unknown_method", "/method",
                              "Unknown method \"%.60s\". Known: %s.", job->method, methods);
    }
    SPL_TRY(check_counts(job, error));
    SPL_TRY(check_options(job, error));
    SPL_TRY(check_all_numbers(job, error));
    SPL_TRY(check_bounds(job, *element, error));
    warn_of_ignored_data(job, *element, warnings);
    return SPL_OK;
}
