#include "engine/estimate/lanes/vertices.h"

void spl_fit_field_portable(void *context, size_t begin, size_t end) {
    fit_vertices(context, begin, end);
}
