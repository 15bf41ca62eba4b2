// Every surface method. To add one, write its file and name its descriptor here.
#include <string.h>

#include "engine/elements/element.h"

extern const spl_element spl_linear_element, spl_powell_sabin_element, spl_powell_sabin_12_element,
    spl_clough_tocher_element, spl_argyris_element, spl_wang_element, spl_tension_element;

static const spl_element *const elements[] = {
    &spl_linear_element,        &spl_powell_sabin_element, &spl_powell_sabin_12_element,
    &spl_clough_tocher_element, &spl_argyris_element,      &spl_wang_element,
    &spl_tension_element,
};

size_t spl_element_count(void) {
    return sizeof elements / sizeof(const spl_element *);
}

const spl_element *spl_element_at(size_t index) {
    return elements[index];
}

const spl_element *spl_element_find(const char *name) {
    if (!name) {
        return &spl_clough_tocher_element;
    }
    for (size_t i = 0; i < spl_element_count(); i++) {
        if (strcmp(elements[i]->name, name) == 0) {
            return elements[i];
        }
    }
    return NULL;
}
