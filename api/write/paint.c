#include "api/write/paint.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

enum { SURVEY_SIDE = 64, SURVEY_CELLS = SURVEY_SIDE * SURVEY_SIDE };

// The relief is stretched until the slope that this share of the surface stays below is
// STEEP_SLOPE.
static const double STEEP_SHARE = 0.85, STEEP_SLOPE = 0.8;
// A default range from samples leaves out this share at each end.
static const double OUTLIER_SHARE = 0.01;
// How far a slope that faces away goes towards black, and a lit one towards white.
static const double SHADOW = 0.62, HIGHLIGHT = 0.55;

// ---- Defaults from a coarse grid over the whole surface

// Two outputs at each cell; the caller frees *samples.
static spl_status survey(const spl_surface *surface, spl_output first, spl_output second,
                         double **samples, spl_error *error) {
    spl_surface_info info = spl_surface_describe(surface);
    spl_grid grid = {.x = {info.bbox[0], info.bbox[2], SURVEY_SIDE, true},
                     .y = {info.bbox[1], info.bbox[3], SURVEY_SIDE, true}};
    spl_query query = {.output_count = 2, .outputs = {first, second}};
    *samples = spl_alloc(2 * SURVEY_CELLS, sizeof(double));
    return *samples ? spl_surface_grid(surface, &query, &grid, NULL, *samples, error)
                    : SPL_FAIL_MEMORY(error);
}

static int compare_numbers(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

static double quantile(const double *sorted, size_t count, double share) {
    return count ? sorted[(size_t)(share * (double)(count - 1) + 0.5)] : 0;
}

static spl_status sample_range(const spl_surface *surface, spl_output output, double range[2],
                               spl_error *error) {
    double *samples;
    spl_status status = survey(surface, output, SPL_VALUE, &samples, error);
    if (status == SPL_OK) {
        size_t count = 0;
        for (size_t i = 0; i < SURVEY_CELLS; i++) {
            samples[count] = samples[2 * i];
            count += isfinite(samples[count]) != 0;
        }
        qsort(samples, count, sizeof *samples, compare_numbers);
        range[0] = quantile(samples, count, OUTLIER_SHARE);
        range[1] = quantile(samples, count, 1 - OUTLIER_SHARE);
    }
    spl_free(samples);
    return status;
}

static double cell_size(const spl_axis *axis) {
    return (axis->max - axis->min) / (double)(axis->count - !axis->cell_centred);
}

// Slopes are taken per pixel, not per unit, so the light is right whatever the axes' units.
static spl_status choose_relief(const reply_table *table, double strength, double relief[2],
                                spl_error *error) {
    double aspect = cell_size(&table->grid.x) / cell_size(&table->grid.y);
    aspect = isnormal(aspect) ? aspect : 1;
    double *samples;
    spl_status status = survey(table->surface, SPL_DX, SPL_DY, &samples, error);
    if (status == SPL_OK) {
        spl_surface_info info = spl_surface_describe(table->surface);
        // The slope of a ramp across the whole box. Far gentler ones are plains, or rounding.
        double ramp = (info.value_range[1] - info.value_range[0]) /
                      hypot((info.bbox[2] - info.bbox[0]) / aspect, info.bbox[3] - info.bbox[1]);
        size_t count = 0;
        for (size_t i = 0; i < SURVEY_CELLS; i++) {
            samples[count] = hypot(samples[2 * i] * aspect, samples[2 * i + 1]);
            count += samples[count] > 0.01 * ramp;
        }
        qsort(samples, count, sizeof *samples, compare_numbers);
        double steep = fmax(quantile(samples, count, STEEP_SHARE), 2 * ramp);
        relief[1] = ramp > 0 ? strength * STEEP_SLOPE / steep : 0;
        relief[0] = relief[1] * aspect;
    }
    spl_free(samples);
    return status;
}

// ---- Parameters

static spl_status choose_range(const api_params *params, const reply_table *table, double range[2],
                               spl_error *error) {
    double given[2] = {NAN, NAN};
    size_t count;
    params_list_rule rule = {.min_count = 2, .max_count = 2, .allow_empty = true};
    SPL_TRY(params_numbers(params, "range", rule, given, &count, error));
    spl_surface_info info = spl_surface_describe(table->surface);
    memcpy(range, info.value_range, sizeof info.value_range);
    spl_output output = table->query->outputs[0];
    if (output != SPL_VALUE && (isnan(given[0]) || isnan(given[1]))) {
        SPL_TRY(sample_range(table->surface, output, range, error));
    }
    for (size_t k = 0; k < 2; k++) {
        range[k] = isnan(given[k]) ? range[k] : given[k];
    }
    return SPL_OK;
}

// A flag, or a factor on the automatic relief.
static spl_status read_hillshade(const api_params *params, double *strength, spl_error *error) {
    bool shaded = false;
    if (params_flag(params, "hillshade", &shaded, error) == SPL_OK) {
        *strength = shaded;
    } else if (params_number(params, "hillshade", strength, error) != SPL_OK || *strength < 0) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "The parameter hillshade must be true, false or a strength from 0 up, not "
                        "\"%.60s\".",
                        params_text(params, "hillshade"));
    }
    return SPL_OK;
}

spl_status paint_choose_style(const api_params *params, const reply_table *table,
                              paint_style *style, spl_error *error) {
    if (table->field_count != 1) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "A png shows one output, not %zu. Name one, or use format=geotiff.",
                        table->field_count);
    }
    int colormap = 0;
    SPL_TRY(params_choice(params, "colormap", colormap_names, &colormap, error));
    colormap_palette(colormap, style->palette);
    SPL_TRY(choose_range(params, table, style->range, error));
    double strength = 0;
    SPL_TRY(read_hillshade(params, &strength, error));

    // The fill is a colour's value, never a slope, so the engine does not apply it.
    const spl_query *asked = table->query;
    style->fill = asked->has_fill && asked->outputs[0] != SPL_TRIANGLE ? asked->fill : NAN;
    style->query = (spl_query){.output_count = strength > 0 ? 3 : 1,
                               .outputs = {asked->outputs[0], SPL_DX, SPL_DY},
                               .outside = asked->outside};
    return strength > 0 ? choose_relief(table, strength, style->relief, error) : SPL_OK;
}

// ---- Pixels

// Lambert's law for a sun in the north-west, 45 degrees high, leaving level ground as it is.
static void shade(const paint_style *style, const double gradient[2], uint8_t *pixel) {
    double east = gradient[0] * style->relief[0], north = gradient[1] * style->relief[1];
    double light = (1 + M_SQRT1_2 * (east - north)) / sqrt(1 + east * east + north * north);
    double keep = 1, add = 0;
    if (light > 1) {
        keep = 1 - HIGHLIGHT * (light - 1);
        add = 255 * (1 - keep);
    } else if (light < 1) {
        keep = 1 - SHADOW * (light > 0 ? 1 - light : 1);
    }
    for (size_t k = 0; k < 3; k++) {
        pixel[k] = (uint8_t)(keep * pixel[k] + add + 0.5);
    }
}

void paint_cells(const paint_style *style, size_t count, const double *results, uint8_t *pixels) {
    const double last = PALETTE_SIZE - 1;
    double low = style->range[0];
    double scale = last / (style->range[1] - low), start = 0.5;
    if (!isfinite(scale)) { // a range of one value takes the middle colour
        scale = 0;
        start = last / 2;
    }
    size_t stride = style->query.output_count;
    for (size_t i = 0; i < count; i++, results += stride, pixels += PIXEL_BYTES) {
        double value = isnan(results[0]) ? style->fill : results[0];
        if (isnan(value)) {
            memset(pixels, 0, PIXEL_BYTES);
            continue;
        }
        double place = start + (value - low) * scale;
        memcpy(pixels, style->palette[(size_t)(place > last ? last : place > 0 ? place : 0)], 3);
        pixels[3] = 255;
        if (stride > 1) {
            shade(style, results + 1, pixels);
        }
    }
}
