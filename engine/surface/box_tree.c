#include "engine/surface/box_tree.h"

#include "engine/base/error.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"

enum { LEAVES_PER_TASK = 4096, STACK_SIZE = SPL_TREE_LEVELS * SPL_TREE_FANOUT };

typedef struct {
    size_t level, index;
    double distance;
} node;

typedef struct {
    spl_box_tree *tree;
    spl_bound_items *bound;
    const void *context;
} leaf_work;

static size_t level_size(const spl_box_tree *tree, size_t level) {
    return tree->level_start[level + 1] - tree->level_start[level];
}

static spl_box *box_of(const spl_box_tree *tree, size_t level, size_t index) {
    return &tree->boxes[tree->level_start[level] + index];
}

static size_t run_end(size_t index, size_t run, size_t count) {
    return (index + 1) * run < count ? (index + 1) * run : count;
}

static void bound_leaves(void *context, size_t begin, size_t end) {
    const leaf_work *work = context;
    for (size_t leaf = begin; leaf < end; leaf++) {
        work->bound(work->context, leaf * SPL_LEAF_ITEMS,
                    run_end(leaf, SPL_LEAF_ITEMS, work->tree->item_count),
                    box_of(work->tree, 0, leaf));
    }
}

spl_status spl_box_tree_build(spl_box_tree *tree, size_t item_count, spl_bound_items *bound,
                              const void *context, spl_error *error) {
    *tree = (spl_box_tree){.item_count = item_count, .level_count = 1};
    size_t size = tree->level_start[1] = (item_count + SPL_LEAF_ITEMS - 1) / SPL_LEAF_ITEMS;
    while (size > 1) {
        size = (size + SPL_TREE_FANOUT - 1) / SPL_TREE_FANOUT;
        tree->level_count++;
        tree->level_start[tree->level_count] = tree->level_start[tree->level_count - 1] + size;
    }
    tree->boxes = spl_alloc(tree->level_start[tree->level_count], sizeof *tree->boxes);
    if (!tree->boxes) {
        return SPL_FAIL_MEMORY(error);
    }
    leaf_work work = {tree, bound, context};
    SPL_TRY(spl_parallel_for(level_size(tree, 0), LEAVES_PER_TASK, bound_leaves, &work, error));
    for (size_t level = 1; level < tree->level_count; level++) {
        for (size_t parent = 0; parent < level_size(tree, level); parent++) {
            spl_box box = SPL_EMPTY_BOX;
            size_t end = run_end(parent, SPL_TREE_FANOUT, level_size(tree, level - 1));
            for (size_t child = parent * SPL_TREE_FANOUT; child < end; child++) {
                spl_box_add(&box, box_of(tree, level - 1, child)->min);
                spl_box_add(&box, box_of(tree, level - 1, child)->max);
            }
            *box_of(tree, level, parent) = box;
        }
    }
    return SPL_OK;
}

static bool visit_leaf(const spl_box_tree *tree, size_t leaf, spl_visit_leaf *visit,
                       void *context) {
    return visit(context, leaf * SPL_LEAF_ITEMS, run_end(leaf, SPL_LEAF_ITEMS, tree->item_count),
                 box_of(tree, 0, leaf));
}

static bool boxes_meet(const spl_box *a, const spl_box *b) {
    return (a->min[0] <= b->max[0]) & (b->min[0] <= a->max[0]) & (a->min[1] <= b->max[1]) &
           (b->min[1] <= a->max[1]);
}

void spl_box_tree_search(const spl_box_tree *tree, const spl_box *region, spl_visit_leaf *visit,
                         void *context) {
    node stack[STACK_SIZE];
    stack[0] = (node){.level = tree->level_count - 1};
    size_t depth = boxes_meet(spl_box_tree_root(tree), region);
    while (depth > 0) {
        node top = stack[--depth];
        if (top.level == 0) {
            if (visit_leaf(tree, top.index, visit, context)) {
                return;
            }
            continue;
        }
        size_t child = run_end(top.index, SPL_TREE_FANOUT, level_size(tree, top.level - 1));
        while (child-- > top.index * SPL_TREE_FANOUT) {
            stack[depth] = (node){.level = top.level - 1, .index = child};
            depth += boxes_meet(box_of(tree, top.level - 1, child), region);
        }
    }
}

static double squared_distance(const spl_box *box, const double point[2]) {
    double sum = 0;
    for (int axis = 0; axis < 2; axis++) {
        double below = box->min[axis] - point[axis], above = point[axis] - box->max[axis];
        double gap = below > above ? below : above;
        gap = gap > 0 ? gap : 0;
        sum += gap * gap;
    }
    return sum;
}

void spl_box_tree_approach(const spl_box_tree *tree, const double point[2], const double *reach,
                           spl_visit_leaf *visit, void *context) {
    node stack[STACK_SIZE];
    stack[0] = (node){tree->level_count - 1, 0, squared_distance(spl_box_tree_root(tree), point)};
    size_t depth = 1;
    while (depth > 0) {
        node top = stack[--depth];
        if (top.distance > *reach) {
            continue;
        }
        if (top.level == 0) {
            if (visit_leaf(tree, top.index, visit, context)) {
                return;
            }
            continue;
        }
        size_t first_sibling = depth;
        size_t end = run_end(top.index, SPL_TREE_FANOUT, level_size(tree, top.level - 1));
        for (size_t child = top.index * SPL_TREE_FANOUT; child < end; child++) {
            double distance = squared_distance(box_of(tree, top.level - 1, child), point);
            size_t at = depth++;
            for (; at > first_sibling && stack[at - 1].distance < distance; at--) {
                stack[at] = stack[at - 1];
            }
            stack[at] = (node){top.level - 1, child, distance};
        }
    }
}
