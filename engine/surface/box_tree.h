// Bounding boxes over runs of consecutive items. The items lie in space-filling-curve order
// already, so the tree needs no sorting and no pointers.
#ifndef SPLINED_ENGINE_SURFACE_BOX_TREE_H
#define SPLINED_ENGINE_SURFACE_BOX_TREE_H

#include <math.h>

#include "engine/splined.h"

typedef struct {
    double min[2], max[2];
} spl_box;

#define SPL_EMPTY_BOX ((spl_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

static inline void spl_box_add(spl_box *box, const double point[2]) {
    for (int axis = 0; axis < 2; axis++) {
        box->min[axis] = point[axis] < box->min[axis] ? point[axis] : box->min[axis];
        box->max[axis] = point[axis] > box->max[axis] ? point[axis] : box->max[axis];
    }
}

enum { SPL_LEAF_ITEMS = 8, SPL_TREE_FANOUT = 4, SPL_TREE_LEVELS = 17 };

// Level 0 holds the leaves; the last level holds the root alone.
typedef struct {
    size_t item_count, level_count;
    size_t level_start[SPL_TREE_LEVELS + 1];
    spl_box *boxes;
} spl_box_tree;

typedef void spl_bound_items(const void *context, size_t begin, size_t end, spl_box *box);

// There is at least one item. The caller frees tree->boxes, also after a failure.
spl_status spl_box_tree_build(spl_box_tree *tree, size_t item_count, spl_bound_items *bound,
                              const void *context, spl_error *error);

static inline const spl_box *spl_box_tree_root(const spl_box_tree *tree) {
    return &tree->boxes[tree->level_start[tree->level_count - 1]];
}

// Gets a leaf's items and box; returns true to end the search.
typedef bool spl_visit_leaf(void *context, size_t begin, size_t end, const spl_box *box);

// Visits the leaves that meet `region`, in order.
void spl_box_tree_search(const spl_box_tree *tree, const spl_box *region, spl_visit_leaf *visit,
                         void *context);
// Visits the leaves within the squared distance *reach of `point`, nearer ones first. The visitor
// may lower *reach.
void spl_box_tree_approach(const spl_box_tree *tree, const double point[2], const double *reach,
                           spl_visit_leaf *visit, void *context);

#endif
