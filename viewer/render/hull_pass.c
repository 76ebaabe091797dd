#include "viewer/render/hull_pass.h"

void hg_hull_pass_draw(hg_geometry *pass, const hg_patch_grid *patches, bool is_software) {
    if (hg_geometry_bind(pass)) {
        hg_set_attribute(0, 4, sizeof(hg_patch), offsetof(hg_patch, x));
        hg_set_attribute(1, 4, sizeof(hg_patch), offsetof(hg_patch, beside));
        hg_set_attribute(2, 4, sizeof(hg_patch), offsetof(hg_patch, corners));
    }
    const int count = patches->selected_count;
    glBufferData(GL_ARRAY_BUFFER, count * (GLsizeiptr)sizeof(hg_patch), patches->selected,
                 GL_STREAM_DRAW);
    hg_draw_patches(count, 1, is_software);
}
