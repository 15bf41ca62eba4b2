#include "engine/estimate/lanes/vertices.h"

void spl_fit_field_avx2(void *context, size_t begin, size_t end) {
    fit_vertices(context, begin, end);
}
