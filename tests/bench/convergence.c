// Prints, as Markdown, every method's largest error on Franke's function over finer and finer
// lattices, and the order of convergence between the last two.
#include <math.h>
#include <stdio.h>

#include "engine/elements/element.h"
#include "tests/support/samples.h"

enum { FIRST_SIDE = 5, LAST_SIDE = 129, GRID_NODES = 500 };

typedef enum { ALL_DATA, VERTEX_DATA, VALUES } data_kind;

static double error_on_lattice(const spl_element *element, int degree, data_kind kind,
                               size_t side) {
    field franke = field_franke();
    spl_surface_job job = sample_lattice(side);
    job.method = element->name;
    job.degree = degree;
    sample_field(&job, &franke, kind == VALUES ? 0 : element->vertex_derivatives,
                 kind == ALL_DATA ? element->edge_derivatives : 0);
    spl_surface *surface = sample_build(&job);
    double error = sample_max_error(surface, &franke, GRID_NODES);
    spl_surface_free(surface);
    sample_free(&job);
    return error;
}

static void print_row(const spl_element *element, int degree, data_kind kind) {
    printf("| `%s`", element->name);
    if (degree) {
        printf(", degree %d", degree);
    }
    double error = 0, previous = 0;
    for (size_t side = FIRST_SIDE; side <= LAST_SIDE; side = 2 * side - 1) {
        previous = error;
        error = error_on_lattice(element, degree, kind, side);
        printf(" | %.1e", error);
    }
    printf(" | %.1f |\n", log2(previous / error));
}

static void print_table(const char *title, data_kind kind) {
    printf("| %s", title);
    for (size_t side = FIRST_SIDE; side <= LAST_SIDE; side = 2 * side - 1) {
        printf(" | %zu²", side);
    }
    printf(" | Order |\n|---");
    for (size_t side = FIRST_SIDE; side <= LAST_SIDE; side = 2 * side - 1) {
        printf("|---");
    }
    puts("|---|");
    for (size_t i = 0; i < spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i);
        bool same_as_above = (kind == VERTEX_DATA && element->edge_derivatives == 0) ||
                             (kind == VALUES && element->vertex_derivatives == 0);
        if (same_as_above) {
            continue;
        }
        if (element->degree == 0) {
            print_row(element, 3, kind);
        }
        print_row(element, element->degree ? 0 : 8, kind);
    }
}

int main(void) {
    print_table("All derivatives given", ALL_DATA);
    puts("");
    print_table("Without edge data", VERTEX_DATA);
    puts("");
    print_table("Values alone", VALUES);
    return 0;
}
