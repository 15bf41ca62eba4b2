#include "server/embedded.h"

#include <string.h>

#include "engine/base/embed.h"

// Folder, stem and extension.
#define FILES(X)                          \
    X("server/web", api, js)              \
    X("server/web", command, js)          \
    X("server/web", controls, css)        \
    X("server/web", curve_drawing, js)    \
    X("server/web", curves_tab, js)       \
    X("server/web", dom, js)              \
    X("server/web", geometry_worker, js)  \
    X("server/web", gestures, js)         \
    X("server/web", grid_export, js)      \
    X("server/web", icon, svg)            \
    X("server/web", index, html)          \
    X("server/web", layout, css)          \
    X("server/web", legend, js)           \
    X("server/web", main, js)             \
    X("server/web", map_canvas, js)       \
    X("server/web", method_picker, js)    \
    X("server/web", notices, js)          \
    X("server/web", numbers, js)          \
    X("server/web", overlay, js)          \
    X("server/web", pane, js)             \
    X("server/web", point_editor, js)     \
    X("server/web", source, js)           \
    X("server/web", surface, js)          \
    X("server/web", surface_settings, js) \
    X("server/web", surfaces_tab, js)     \
    X("server/web", task, js)             \
    X("server/web", temporary, js)        \
    X("server/web", token, js)            \
    X("server/web", view, js)             \
    X("api/examples", hills, csv)         \
    X("api/examples", pond, json)         \
    X("api/examples", square, json)       \
    X("api/examples", step, json)

#define TYPE_css "text/css; charset=utf-8"
#define TYPE_csv "text/csv; charset=utf-8"
#define TYPE_html "text/html; charset=utf-8"
#define TYPE_js "text/javascript; charset=utf-8"
#define TYPE_json "application/json"
#define TYPE_svg "image/svg+xml"

#define EMBED(folder, stem, extension) \
    SPL_EMBED(asset_##stem##_##extension, folder "/" #stem "." #extension);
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
