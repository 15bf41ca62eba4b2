#include "server/embedded.h"

#include <string.h>

#include "engine/base/embed.h"

#define WEB "server/web/"
#define EXAMPLES "api/examples/"

// Folder, stem and extension.
#define FILES(X)                 \
    X(WEB, api, js)              \
    X(WEB, command, js)          \
    X(WEB, controls, css)        \
    X(WEB, curve_drawing, js)    \
    X(WEB, curves_tab, js)       \
    X(WEB, dom, js)              \
    X(WEB, geometry_worker, js)  \
    X(WEB, gestures, js)         \
    X(WEB, grid_export, js)      \
    X(WEB, icon, svg)            \
    X(WEB, index, html)          \
    X(WEB, layout, css)          \
    X(WEB, legend, js)           \
    X(WEB, main, js)             \
    X(WEB, map_canvas, js)       \
    X(WEB, method_picker, js)    \
    X(WEB, notices, js)          \
    X(WEB, numbers, js)          \
    X(WEB, overlay, js)          \
    X(WEB, pane, js)             \
    X(WEB, point_editor, js)     \
    X(WEB, scratch, js)          \
    X(WEB, source, js)           \
    X(WEB, surface, js)          \
    X(WEB, surface_settings, js) \
    X(WEB, surfaces_tab, js)     \
    X(WEB, task, js)             \
    X(WEB, token, js)            \
    X(WEB, view, js)             \
    X(EXAMPLES, hills, csv)      \
    X(EXAMPLES, pond, json)      \
    X(EXAMPLES, square, json)    \
    X(EXAMPLES, step, json)

#define TYPE_css "text/css; charset=utf-8"
#define TYPE_csv "text/csv; charset=utf-8"
#define TYPE_html "text/html; charset=utf-8"
#define TYPE_js "text/javascript; charset=utf-8"
#define TYPE_json "application/json"
#define TYPE_svg "image/svg+xml"

#define EMBED(folder, stem, extension) \
    SPL_EMBED(asset_##stem##_##extension, folder #stem "." #extension);
#define DESCRIBE(folder, stem, extension)                                \
    {#stem "." #extension, TYPE_##extension, asset_##stem##_##extension, \
     asset_##stem##_##extension##_end},

FILES(EMBED)

static const embedded_file files[] = {FILES(DESCRIBE)};

const embedded_file *embedded_find(const char *name) {
    for (size_t i = 0; i < sizeof files / sizeof files[0]; i++) {
        if (strcmp(files[i].name, name) == 0) {
            return &files[i];
        }
    }
    return NULL;
}
