// GeoJSON points (RFC 7946). Features are parsed one at a time, so memory stays that of the arrays.
#include <math.h>
#include <stdio.h>

#include "api/read/cell.h"
#include "api/read/column_names.h"
#include "api/read/formats.h"
#include "api/read/json_syntax.h"
#include "api/read/mesh_file.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"

enum { SURVEYED_FEATURES = 1000, MAX_CANDIDATES = 8, FEATURES_PER_POLL = 1 << 10 };

typedef struct {
    mesh_file *mesh;
    size_t line; // of the current feature
    bool wants_values;
    const char *property; // that holds the values; NULL: z
    bool found_property;

    // From the survey of the first features.
    bool has_z, z_varies;
    size_t candidate_count;
    char candidates[MAX_CANDIDATES][96]; // numeric properties
} geojson_reader;

typedef spl_status feature_visitor(geojson_reader *reader, const json_value *feature,
                                   spl_error *error);

static bool has_type(const json_value *object, const char *type) {
    const char *text = cJSON_GetStringValue(json_member(object, "type").node);
    return text && strcmp(text, type) == 0;
}

bool json_is_geojson(const json_value *root) {
    return cJSON_IsString(json_member(root, "type").node) &&
           (json_member(root, "features").node || json_member(root, "geometry").node ||
            json_member(root, "coordinates").node);
}

static spl_status visit_features(geojson_reader *reader, const json_value *root, size_t most,
                                 feature_visitor *visit, spl_error *error) {
    const read_source *source = root->source;
    json_value features = json_member(root, "features");
    reader->line = 1;
    if (!features.node) {
        return visit(reader, root, error);
    }
    if (!cJSON_IsArray(features.node)) {
        return json_reject(&features, "an array of features", error);
    }
    const char *counted = source->text;
    const char *at = json_skip_space(json_array_text(&features).begin + 1);
    for (size_t index = 0; *at != ']' && index < most; index++) {
        if (index % FEATURES_PER_POLL == 0 && spl_cancelled()) {
            return SPL_FAIL_CANCELLED(error);
        }
        text_span text = {at, at};
        SPL_TRY(json_skip_value(source, &text.end, error));
        reader->line += text_count_line_ends((text_span){counted, at});
        counted = at;
        json_value feature;
        spl_status status = json_parse(source, text, &feature, error);
        snprintf(feature.place, sizeof feature.place, "/features/%zu", index);
        status = status == SPL_OK ? visit(reader, &feature, error) : status;
        json_free(&feature);
        SPL_TRY(status);
        at = json_skip_space(text.end + (*text.end == ','));
    }
    return SPL_OK;
}

typedef struct {
    const double *numbers;
    size_t count, width;
} positions;

// A feature with no geometry, or an empty one, gives no positions. The caller frees the numbers.
static spl_status read_positions(const geojson_reader *reader, const json_value *feature,
                                 positions *found, spl_error *error) {
    if (!cJSON_IsObject(feature->node)) {
        return json_reject(feature, "a feature", error);
    }
    bool is_bare = json_member(feature, "coordinates").node;
    json_value geometry = is_bare ? *feature : json_member(feature, "geometry");
    if (!geometry.node) {
        return SPL_OK;
    }
    bool is_point = has_type(&geometry, "Point");
    if (!is_point && !has_type(&geometry, "MultiPoint")) {
        json_value type = json_member(&geometry, "type");
        return json_reject(
            &type, "\"Point\" or \"MultiPoint\" (extract the vertices of other shapes)", error);
    }
    json_value array = json_member(&geometry, "coordinates");
    json_shape shape = {.width = is_point ? 0 : json_first_width(&array),
                        .item = "a position as long as the first",
                        .nullable = true,
                        .limit = reader->mesh->vertex_limit};
    shape.limit.most += is_point ? 4 : 0;
    size_t count = 0;
    SPL_TRY(json_require(&array, "the position", error));
    SPL_TRY(json_numbers(&array, shape, &found->numbers, &count, error));
    found->width = is_point ? count : shape.width;
    found->count = is_point ? count > 0 : count;
    if (found->count > 0 && found->width < 2) {
        return SPL_INVALID_AT(error, "invalid_member", array.place,
                              "%s must hold positions of the form [x, y] or [x, y, z].",
                              array.place);
    }
    return SPL_OK;
}

// ---- Choosing the value

static void note_candidate(geojson_reader *reader, const char *name) {
    size_t length = strlen(name);
    for (size_t i = 0; i < reader->candidate_count; i++) {
        if (strcmp(reader->candidates[i], name) == 0) {
            return;
        }
    }
    name_meaning meaning = column_name_meaning((text_span){name, name + length});
    if (meaning != NAME_ID && !names_coordinate(meaning) &&
        reader->candidate_count < MAX_CANDIDATES && length < sizeof reader->candidates[0]) {
        memcpy(reader->candidates[reader->candidate_count++], name, length + 1);
    }
}

static spl_status survey_feature(geojson_reader *reader, const json_value *feature,
                                 spl_error *error) {
    positions found = {0};
    spl_status status = read_positions(reader, feature, &found, error);
    for (size_t i = 0; status == SPL_OK && found.width > 2 && i < found.count; i++) {
        reader->has_z = true;
        reader->z_varies |= found.numbers[i * found.width + 2] != 0;
    }
    spl_free(found.numbers);
    const cJSON *properties = json_member(feature, "properties").node;
    for (const cJSON *node = cJSON_IsObject(properties) ? properties->child : NULL; node;
         node = node->next) {
        if (cJSON_IsNumber(node)) {
            note_candidate(reader, node->string);
        }
    }
    return status;
}

static spl_status fail_choice(const geojson_reader *reader, const char *code, const char *cause,
                              spl_error *error) {
    char list[300] = "";
    for (size_t i = 0; i < reader->candidate_count; i++) {
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%.30s", i ? ", " : "", reader->candidates[i]);
    }
    return SPL_FAIL(error, SPL_INVALID, code,
                    "%s Name the property that holds the values with value=. Numeric properties: "
                    "%s.",
                    cause, *list ? list : "none");
}

static spl_status choose_value(geojson_reader *reader, spl_error *error) {
    const char *named = params_text(&reader->mesh->source->params, "value");
    if (named) {
        bool is_property = !reader->has_z || strcmp(named, "z") != 0;
        for (size_t i = 0; i < reader->candidate_count; i++) {
            is_property |= strcmp(reader->candidates[i], named) == 0;
        }
        reader->property = is_property ? named : NULL;
    } else if (reader->z_varies || (reader->has_z && reader->candidate_count == 0)) {
        reader->property = NULL;
    } else if (reader->candidate_count == 1) { // some programs pad positions with a z of 0
        reader->property = reader->candidates[0];
    } else {
        return fail_choice(reader, reader->candidate_count ? "ambiguous_columns" : "missing_column",
                           "The GeoJSON points have no z, and not exactly one numeric property.",
                           error);
    }
    mesh_report_value(reader->mesh, reader->property ? reader->property : "z");
    return SPL_OK;
}

// ---- Reading

static spl_status read_property(geojson_reader *reader, const json_value *feature, double *value,
                                spl_error *error) {
    json_value properties = json_member(feature, "properties");
    json_value property = json_member(&properties, reader->property);
    reader->found_property |= property.node != NULL;
    // Files made from spreadsheets often hold their numbers as text.
    const char *text = cJSON_GetStringValue(property.node);
    if (text) {
        text_span cell = {text, text + strlen(text)};
        if (cell_is_missing(cell) ||
            (!strchr(text, ',') && cell_number(cell, '.', value) && isfinite(*value))) {
            return SPL_OK;
        }
    }
    return json_number(&property, value, error);
}

static spl_status read_feature(geojson_reader *reader, const json_value *feature,
                               spl_error *error) {
    double xyz[] = {NAN, NAN, reader->wants_values ? NAN : 0};
    SPL_TRY(reader->property ? read_property(reader, feature, &xyz[2], error) : SPL_OK);
    positions found = {0};
    spl_status status = read_positions(reader, feature, &found, error);
    size_t taken = reader->wants_values && !reader->property && found.width > 2 ? 3 : 2;
    for (size_t i = 0; status == SPL_OK && (i < found.count || i == 0); i++) {
        if (i < found.count) {
            memcpy(xyz, found.numbers + i * found.width, taken * sizeof *xyz);
        }
        status = mesh_add_vertex(reader->mesh, xyz, reader->line, error);
    }
    spl_free(found.numbers);
    return status;
}

spl_status mesh_from_geojson(mesh_file *mesh, const json_value *root, bool wants_values,
                             spl_error *error) {
    geojson_reader reader = {.mesh = mesh, .wants_values = wants_values};
    SPL_TRY(json_check(root->source, error));
    if (wants_values) {
        source_warn_unused(mesh->source, (const char *const[]){TABLE_PARAMS, NULL}, mesh->report);
        SPL_TRY(visit_features(&reader, root, SURVEYED_FEATURES, survey_feature, error));
        SPL_TRY(choose_value(&reader, error));
    }
    SPL_TRY(visit_features(&reader, root, SIZE_MAX, read_feature, error));
    if (reader.property && !reader.found_property) {
        char cause[120];
        snprintf(cause, sizeof cause, "No feature has a value for \"%.60s\".", reader.property);
        return fail_choice(&reader, "unknown_column", cause, error);
    }
    return SPL_OK;
}
