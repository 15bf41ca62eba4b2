// GET /openapi.yaml: the API's description, which the binary carries.
#include "api/handlers.h"
#include "engine/base/embed.h"

SPL_EMBED(openapi_yaml, "api/openapi.yaml");

spl_status handle_openapi(api_call *call, spl_error *error) {
    (void)error;
    call->reply->content_type = "application/yaml";
    buffer_append(&call->reply->body, openapi_yaml, SPL_EMBEDDED_SIZE(openapi_yaml));
    return SPL_OK;
}
