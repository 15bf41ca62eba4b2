// A built surface as a few flat blocks of memory, for caching and for budgeting.
#ifndef SPLINED_ENGINE_SURFACE_SECTIONS_H
#define SPLINED_ENGINE_SURFACE_SECTIONS_H

#include "engine/splined.h"

// Raise it whenever a job's sections would change, in layout or in value.
enum { SPL_BUILDER_VERSION = 1 };

enum { SPL_MAX_SECTIONS = 12 };

typedef struct {
    void *data;
    size_t size;
} spl_section;

// Returns how many sections there are. Section 0 is a header of a few kilobytes.
size_t spl_surface_sections(const spl_surface *surface, spl_section sections[SPL_MAX_SECTIONS]);

// To restore: begin from section 0, fill the other sections of the new surface, then finish.
// SPL_UNREADABLE for a header that this build did not write. Free it with spl_surface_free at any
// stage.
spl_status spl_surface_restore_begin(const void *header, size_t size, spl_surface **surface,
                                     spl_error *error);
spl_status spl_surface_restore_finish(spl_surface *surface, spl_error *error);

// Memory held, with the search structures that the first query builds.
size_t spl_surface_bytes(const spl_surface *surface);
// An upper estimate of the peak memory of building this job, the result included.
size_t spl_surface_build_bytes(const spl_surface_job *job);
// The working memory of spl_surface_points, on all threads together.
size_t spl_surface_points_bytes(size_t count, size_t output_count);

#endif
