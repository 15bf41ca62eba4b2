// The request's body, read into arrays that the call keeps.
#ifndef SPLINED_API_UPLOADS_H
#define SPLINED_API_UPLOADS_H

#include "api/call.h"
#include "api/read/read.h"

// With mesh.from resolved.
spl_status upload_surface(api_call *call, bool wants_points, const surface_upload **upload,
                          spl_error *error);
spl_status upload_curve(api_call *call, const curve_upload **upload, spl_error *error);
spl_status upload_points(api_call *call, size_t dimension, const points_upload **upload,
                         spl_error *error);

#endif
