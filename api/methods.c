// GET /v1/methods: the registries of surface and curve methods.
#include "api/curve_handlers.h"
#include "api/handlers.h"
#include "engine/elements/element.h"

static const char *truth(bool value) {
    return value ? "true" : "false";
}

static void describe_method(const spl_element *element, buffer *out) {
    buffer_printf(out, "{\"name\":\"%s\",\"default\":%s,\"degree\":", element->name,
                  truth(element == spl_element_find(NULL)));
    if (element->degree > 0) {
        buffer_printf(out, "%d", element->degree);
    } else {
        buffer_text(out, "null");
    }
    buffer_printf(out, ",\"smoothness\":%d,\"order\":%d,\"pieces\":%zu,\"bounds\":%s",
                  element->smoothness, element->order, element->piece_count,
                  truth(element->can_be_bounded));
    buffer_printf(out, ",\"data\":[\"values\"%s%s%s%s]}",
                  element->vertex_derivatives >= 1 ? ",\"gradients\"" : "",
                  element->vertex_derivatives >= 2 ? ",\"hessians\"" : "",
                  element->edge_derivatives >= 1 ? ",\"edges.dn\"" : "",
                  element->edge_derivatives >= 2 ? ",\"edges.dnn\"" : "");
}

spl_status handle_methods(api_call *call, spl_error *error) {
    (void)error;
    buffer *out = &call->reply->body;
    buffer_text(out, "{\"methods\":[");
    for (size_t i = 0; i < spl_element_count(); i++) {
        buffer_text(out, i ? "," : "");
        describe_method(spl_element_at(i), out);
    }
    buffer_text(out, "],\"curve_methods\":");
    describe_curve_methods(out);
    buffer_text(out, "}\n");
    call->reply->content_type = JSON_MEDIA_TYPE;
    return SPL_OK;
}
