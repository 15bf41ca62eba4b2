#include "tests/support/samples.h"

#include <string.h>

#include "engine/surface/export.h"
#include "tests/support/check.h"

static void *allocate(size_t count, size_t size) {
    void *block = calloc(count + 1, size);
    require(block);
    return block;
}

static void franke_jet(const field *self, double x, double y, double jet[6]) {
    (void)self;
    // Each term is height * exp(-(x_width (u - u0)^2 + y_width (v - v0)^2 + y_slope (v - v0))).
    static const struct {
        double height, u0, v0, x_width, y_width, y_slope;
    } terms[] = {{0.75, 2, 2, 0.25, 0.25, 0},
                 {0.75, -1, -1, 1.0 / 49, 0, 0.1},
                 {0.5, 7, 3, 0.25, 0.25, 0},
                 {-0.2, 4, 7, 1, 1, 0}};
    memset(jet, 0, 6 * sizeof *jet);
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        double u = 9 * (1 - x) - terms[i].u0, v = 9 * (1 - y) - terms[i].v0;
        double a = terms[i].x_width, b = terms[i].y_width, c = terms[i].y_slope;
        double value = terms[i].height * exp(-(a * u * u + b * v * v + c * v));
        double rate_x = 18 * a * u, rate_y = 9 * (2 * b * v + c);
        jet[0] += value;
        jet[1] += value * rate_x;
        jet[2] += value * rate_y;
        jet[3] += value * (rate_x * rate_x - 162 * a);
        jet[4] += value * rate_x * rate_y;
        jet[5] += value * (rate_y * rate_y - 162 * b);
    }
}

field field_franke(void) {
    return (field){.jet = franke_jet};
}

static double power_derivative(double x, int power, int order) {
    double result = 1;
    for (int i = 0; i < order || i < power; i++) {
        result *= i < order ? power - i : x;
    }
    return result;
}

void field_polynomial_jet(const field *self, double x, double y, double jet[6]) {
    static const int orders[6][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}};
    for (size_t output = 0; output < 6; output++) {
        jet[output] = 0;
        for (int i = 0; i < 6; i++) {
            for (int j = 0; i + j < 6; j++) {
                jet[output] += self->terms[i][j] * power_derivative(x, i, orders[output][0]) *
                               power_derivative(y, j, orders[output][1]);
            }
        }
    }
}

field field_random_polynomial(int degree, uint64_t *seed) {
    field polynomial = {.jet = field_polynomial_jet};
    for (int i = 0; i <= degree; i++) {
        for (int j = 0; i + j <= degree; j++) {
            polynomial.terms[i][j] = 2 * random_unit(seed) - 1;
        }
    }
    return polynomial;
}

double field_value(const field *f, double x, double y) {
    double jet[6];
    f->jet(f, x, y, jet);
    return jet[0];
}

static double coarsened(double coordinate) {
    return round(coordinate * 0x1p24) * 0x1p-24;
}

static double lattice_coordinate(size_t index, size_t n, uint64_t *seed) {
    double shift = seed && index > 0 && index + 1 < n ? 0.48 * (random_unit(seed) - 0.5) : 0;
    double coordinate = ((double)index + shift) / (double)(n - 1);
    return seed ? coarsened(coordinate) : coordinate;
}

// Without a seed it is the plain lattice.
spl_surface_job sample_jittered(size_t n, uint64_t *seed) {
    double *vertices = allocate(2 * n * n, sizeof *vertices);
    uint32_t *triangles = allocate(6 * n * n, sizeof *triangles), *next = triangles;
    for (size_t i = 0; i < n * n; i++) {
        vertices[2 * i] = lattice_coordinate(i % n, n, seed);
        vertices[2 * i + 1] = lattice_coordinate(i / n, n, seed);
        if (i % n + 1 == n || i / n + 1 == n) {
            continue;
        }
        size_t cell[4] = {i, i + 1, i + n + 1, i + n}, start = seed && random_unit(seed) < 0.5;
        for (size_t half = 1; half <= 2; half++) {
            size_t clockwise = seed && random_unit(seed) < 0.5;
            *next++ = (uint32_t)cell[start];
            *next++ = (uint32_t)cell[(start + half + clockwise) % 4];
            *next++ = (uint32_t)cell[(start + half + 1 - clockwise) % 4];
        }
    }
    return (spl_surface_job){.vertex_count = n * n,
                             .vertices = vertices,
                             .triangle_count = 2 * (n - 1) * (n - 1),
                             .triangles = triangles};
}

spl_surface_job sample_lattice(size_t n) {
    return sample_jittered(n, NULL);
}

spl_surface_job sample_scattered(size_t count, uint64_t *seed) {
    double *vertices = allocate(2 * count, sizeof *vertices);
    memcpy(vertices, (double[]){0, 0, 1, 0, 0, 1, 1, 1}, 8 * sizeof *vertices);
    for (size_t i = 8; i < 2 * count; i++) {
        vertices[i] = coarsened(random_unit(seed));
    }
    spl_surface *surface = sample_build(&(spl_surface_job){
        .method = "linear", .vertex_count = count, .vertices = vertices, .values = vertices});
    spl_exported_mesh mesh;
    spl_error error;
    assert_ok(spl_surface_export_mesh(surface, 0, false, &mesh, &error), &error);
    uint32_t *triangles = allocate(3 * mesh.triangle_count, sizeof *triangles);
    memcpy(triangles, mesh.triangles, 3 * mesh.triangle_count * sizeof *triangles);
    spl_surface_job job = {.vertex_count = count,
                           .vertices = vertices,
                           .triangle_count = mesh.triangle_count,
                           .triangles = triangles};
    spl_exported_mesh_free(&mesh);
    spl_surface_free(surface);
    return job;
}

static int compare_pairs(const void *a, const void *b) {
    return memcmp(a, b, 2 * sizeof(uint32_t));
}

// Lists each edge once, some upwards and some downwards in the numbering.
static void list_edges(spl_surface_job *job) {
    size_t sides = 3 * job->triangle_count, count = 0;
    uint32_t(*pairs)[2] = allocate(sides, sizeof *pairs);
    for (size_t i = 0; i < sides; i++) {
        uint32_t a = job->triangles[i], b = job->triangles[i - i % 3 + (i + 1) % 3];
        size_t place = (a < b) == ((a + b) % 3 == 0);
        pairs[i][place] = a;
        pairs[i][1 - place] = b;
    }
    qsort(pairs, sides, sizeof *pairs, compare_pairs);
    for (size_t i = 0; i < sides; i++) {
        if (count == 0 || compare_pairs(pairs[count - 1], pairs[i]) != 0) {
            memmove(pairs[count++], pairs[i], sizeof *pairs);
        }
    }
    job->edge_count = count;
    job->edge_pairs = pairs[0];
}

static double normal_derivative(const field *f, const double *a, const double *b, double t,
                                int order) {
    double x = b[0] - a[0], y = b[1] - a[1], nx = -y / hypot(x, y), ny = x / hypot(x, y), jet[6];
    f->jet(f, a[0] + t * x, a[1] + t * y, jet);
    return order == 1 ? jet[1] * nx + jet[2] * ny
                      : jet[3] * nx * nx + 2 * jet[4] * nx * ny + jet[5] * ny * ny;
}

static void sample_edges(spl_surface_job *job, const field *f, int derivatives) {
    list_edges(job);
    double *first = allocate(job->edge_count, sizeof *first);
    double *second = derivatives > 1 ? allocate(2 * job->edge_count, sizeof *second) : NULL;
    for (size_t i = 0; i < job->edge_count; i++) {
        const double *a = job->vertices + 2 * job->edge_pairs[2 * i];
        const double *b = job->vertices + 2 * job->edge_pairs[2 * i + 1];
        first[i] = normal_derivative(f, a, b, 0.5, 1);
        if (second) {
            second[2 * i] = normal_derivative(f, a, b, 1.0 / 3, 2);
            second[2 * i + 1] = normal_derivative(f, a, b, 2.0 / 3, 2);
        }
    }
    job->edge_dn = first;
    job->edge_dnn = second;
}

static void free_data(spl_surface_job *job) {
    const void *arrays[] = {job->values,     job->gradients, job->hessians,
                            job->edge_pairs, job->edge_dn,   job->edge_dnn};
    for (size_t i = 0; i < COUNT_OF(arrays); i++) {
        free((void *)arrays[i]);
    }
    job->values = job->gradients = job->hessians = job->edge_dn = job->edge_dnn = NULL;
    job->edge_pairs = NULL;
    job->edge_count = 0;
}

void sample_field(spl_surface_job *job, const field *f, int vertex_derivatives,
                  int edge_derivatives) {
    free_data(job);
    const double **arrays[] = {&job->values, &job->gradients, &job->hessians};
    for (size_t order = 0; order < COUNT_OF(arrays) && (int)order <= vertex_derivatives; order++) {
        size_t width = order + 1;
        double *array = allocate(width * job->vertex_count, sizeof *array), jet[6];
        for (size_t i = 0; i < job->vertex_count; i++) {
            f->jet(f, job->vertices[2 * i], job->vertices[2 * i + 1], jet);
            memcpy(array + width * i, jet + order * width / 2, width * sizeof *jet);
        }
        *arrays[order] = array;
    }
    if (edge_derivatives > 0) {
        sample_edges(job, f, edge_derivatives);
    }
}

void sample_shift(spl_surface_job *job, double x, double y) {
    double *vertices = (double *)job->vertices;
    for (size_t i = 0; i < job->vertex_count; i++) {
        vertices[2 * i] += x;
        vertices[2 * i + 1] += y;
    }
}

void sample_free(spl_surface_job *job) {
    free_data(job);
    free((void *)job->vertices);
    free((void *)job->triangles);
    *job = (spl_surface_job){0};
}

spl_surface *sample_build(const spl_surface_job *job) {
    spl_surface *surface = NULL;
    spl_error error;
    assert_ok(spl_surface_build(job, &surface, &error), &error);
    return surface;
}

void sample_jet_at(const spl_surface *surface, double x, double y, double jet[6]) {
    static const spl_query query = {
        .output_count = 6, .outputs = {SPL_VALUE, SPL_DX, SPL_DY, SPL_DXX, SPL_DXY, SPL_DYY}};
    spl_error error;
    assert_ok(spl_surface_points(surface, &query, 1, (double[]){x, y}, jet, &error), &error);
}

double sample_max_error(const spl_surface *surface, const field *f, size_t nodes) {
    spl_axis axis = {.min = 0, .max = 1, .count = nodes};
    double *values = allocate(nodes * nodes, sizeof *values), worst = 0;
    spl_error error;
    assert_ok(
        spl_surface_grid(surface, &(spl_query){0}, &(spl_grid){axis, axis}, NULL, values, &error),
        &error);
    for (size_t i = 0; i < nodes * nodes; i++) {
        double exact = field_value(f, spl_axis_at(&axis, i % nodes), spl_axis_at(&axis, i / nodes));
        require(!isnan(values[i]));
        worst = fmax(worst, fabs(values[i] - exact));
    }
    free(values);
    return worst;
}
