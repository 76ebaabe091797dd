#include "viewer/web/page.h"
bool hg_write_page(const hg_scene *s, const hg_viewer_options *o, hg_error *e) {
    return s && o && e;
}
