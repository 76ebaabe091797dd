#include "viewer/render/hull_pass.h"

bool hg_hull_pass_draw(hg_hull_pass *pass, hg_draw_style style, bool is_software, hg_error *error) {
    bool is_new = false;
    if (!hg_geometry_use(&pass->geometry, "hull.vert hull.tesc hull.tese", "hull.frag", style,
                         &is_new, error)) {
        return false;
    }
    if (is_new) {
        hg_set_attribute(0, 4, sizeof(hg_patch), offsetof(hg_patch, x));
        hg_set_attribute(1, 4, sizeof(hg_patch), offsetof(hg_patch, beside));
        hg_set_attribute(2, 4, sizeof(hg_patch), offsetof(hg_patch, corners));
    }
    const int count = pass->patches.selected_count;
    glBufferData(GL_ARRAY_BUFFER, count * (GLsizeiptr)sizeof(hg_patch), pass->patches.selected,
                 GL_STREAM_DRAW);
    hg_draw_patches(count, 1, is_software);
    return true;
}

void hg_hull_pass_destroy(hg_hull_pass *pass) {
    hg_geometry_destroy(&pass->geometry);
    hg_patch_grid_free(&pass->patches);
}
