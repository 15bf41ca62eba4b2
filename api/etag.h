// Validators for GET. Each function sets the ETag, and if the request's If-None-Match has it, turns
// the reply into a 304 and returns true.
#ifndef SPLINED_API_ETAG_H
#define SPLINED_API_ETAG_H

#include "api/reply.h"
#include "api/request.h"

// For a reply that depends only on the model with this id, the URL, `variant` and this release.
bool etag_from_model(const api_request *request, const char *id, const char *variant,
                     api_reply *reply);
bool etag_from_body(const api_request *request, api_reply *reply);

#endif
