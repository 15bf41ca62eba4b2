// Test functions with their derivatives, and jobs that sample them on meshes of the unit square.
#ifndef SPLINED_TESTS_SUPPORT_SAMPLES_H
#define SPLINED_TESTS_SUPPORT_SAMPLES_H

#include "engine/splined.h"

typedef struct field field;

struct field {
    // Writes the value, dx, dy, dxx, dxy and dyy.
    void (*jet)(const field *self, double x, double y, double jet[6]);
    double terms[6][6]; // of a polynomial: terms[i][j] multiplies x^i y^j
};

// Franke's function at (1 - x, 1 - y), as in the published tables.
field field_franke(void);
// Sums `terms`.
void field_polynomial_jet(const field *self, double x, double y, double jet[6]);
// Every term up to this total degree, with a coefficient in [-1, 1].
field field_random_polynomial(int degree, uint64_t *seed);
double field_value(const field *f, double x, double y);

// The jobs own their arrays: free them with sample_free. Random coordinates are multiples of
// 2^-24, so that sample_shift moves them without rounding.

// n x n vertices, every cell cut along its rising diagonal.
spl_surface_job sample_lattice(size_t n);
// The same with the inner vertices moved, and with diagonals and windings at random.
spl_surface_job sample_jittered(size_t n, uint64_t *seed);
// The Delaunay triangles of the square's corners and count - 4 random sites: it has slivers.
spl_surface_job sample_scattered(size_t count, uint64_t *seed);

// Sets the values and that many orders of exact derivatives at the vertices and on every edge.
void sample_field(spl_surface_job *job, const field *f, int vertex_derivatives,
                  int edge_derivatives);
void sample_shift(spl_surface_job *job, double x, double y);
void sample_free(spl_surface_job *job);

// These two fail the test on an error.
spl_surface *sample_build(const spl_surface_job *job);
void sample_jet_at(const spl_surface *surface, double x, double y, double jet[6]);

// The largest error on a grid of `nodes` x `nodes` over the unit square.
double sample_max_error(const spl_surface *surface, const field *f, size_t nodes);

#endif
