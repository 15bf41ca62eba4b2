// What a surface method is: a descriptor that turns the data on one triangle into a record of
// B-coefficients, and that record into Bezier patches.
#ifndef SPLINED_ENGINE_ELEMENTS_ELEMENT_H
#define SPLINED_ENGINE_ELEMENTS_ELEMENT_H

#include "engine/mesh/mesh.h"

// Edge k runs from corner k to corner k + 1. Its cross direction is the vector from the point
// `foot` of the way along it to the triangle's centre.
typedef struct {
    double foot;
    double first;     // derivative in the cross direction at the midpoint; NaN: lowest degree
    double second[2]; // second derivative in it at 1/3 and 2/3 of the way; NaN: lowest degree
} spl_edge_data;

typedef struct {
    double corner[3][2]; // anticlockwise, relative to corner 0
    double centre[3];    // barycentric; the split point where the method has one to choose
    double value[3];
    double gradient[3][2];
    double hessian[3][3];
    spl_edge_data edge[3];
} spl_triangle_data;

// How a record is laid out, which decides the kernel that evaluates it.
typedef enum {
    // `shape_size` numbers, then every B-coefficient once. See `piece_at` and `piece_nets`.
    SPL_RECORD_INDEXED,
    // The same, starting with two barycentric coordinates of the centre and each edge's foot.
    // Piece 2k is (corner k, foot k, centre) and piece 2k + 1 is (foot k, corner k + 1, centre).
    SPL_RECORD_SIX_SPLIT,
    // Two barycentric coordinates of the centre (corners 0 and 1), then for each edge r, in the
    // piece (corner r, corner r + 1, centre): c300, c210, c120, c111.
    SPL_RECORD_CUBIC_SPLIT,
    // The same at degree n: c(n,0,0), c(n-1,1,0), c(1,n-1,0), c(n-2,1,1), c(1,n-2,1).
    SPL_RECORD_TENSION,
} spl_record_layout;

// How a method's centre and cross directions are chosen. "Tame" refers to spl_nodal.tame_slivers.
typedef enum {
    // The barycentre. Normal directions, or when tame those that keep both triangles' feet closest
    // to the edge's midpoint.
    SPL_CENTRE_FIXED,
    // The barycentre, or when tame the incentre. Normal directions.
    SPL_CENTRE_FREE,
    // The barycentre if every foot then lies on its edge, else the incentre. Normal directions.
    SPL_CENTRE_OVER_EDGES,
    // The incentre. Directions join the neighbours' centres; a boundary edge's foot is its
    // midpoint.
    SPL_CENTRE_JOINED,
} spl_centre_rule;

enum { SPL_MAX_PIECES = 12, SPL_MAX_RECORD_SIZE = 96 };

// A piece's barycentric coordinate i is the sum over k of from_triangle[i][k] * at[k].
typedef struct {
    double from_triangle[3][3];
} spl_piece_map;

typedef struct {
    const char *name;
    int degree; // 0: the job or `choose_degree` sets it
    int smoothness;
    int order;        // of convergence, with exact data of every kind that it takes
    int exact_degree; // polynomials reproduced with all that data
    int exact_degree_without_edges;
    int vertex_derivatives; // 0: values, 1: and gradients, 2: and Hessians
    int edge_derivatives;   // 0: none, 1: dn, 2: and dnn
    bool can_be_bounded;

    spl_centre_rule centre_rule;
    size_t piece_count;
    spl_record_layout layout;
    size_t record_size; // doubles per triangle
    size_t shape_size;  // leading doubles that describe the split; the rest are B-coefficients

    // Linear in the values, gradients, Hessians and edge derivatives.
    void (*build)(const spl_triangle_data *data, int degree, double *record);
    // The piece's corners, anticlockwise, in barycentric coordinates of the triangle.
    void (*piece_corners)(const double *record, size_t piece, double corners[3][3]);

    // For each piece in turn, where each coefficient is in the record. NULL for a split in three.
    const uint8_t *piece_nets;
    // SPL_RECORD_INDEXED with several pieces only. The piece that holds barycentric `at`, which may
    // lie a rounding error outside; it runs once per evaluated point.
    size_t (*piece_at)(const double at[3]);
    const spl_piece_map *piece_maps;
} spl_element;

size_t spl_element_count(void);
const spl_element *spl_element_at(size_t index);
// NULL for an unknown name; a NULL name gives the default method.
const spl_element *spl_element_find(const char *name);

// All spl_net_size(degree) coefficients of one piece, for any layout.
void spl_piece_net(const spl_element *element, int degree, const double *record, size_t piece,
                   double *net);
// The surface's mean over the record's triangle.
double spl_record_mean(const spl_element *element, int degree, const double *record);

#endif
