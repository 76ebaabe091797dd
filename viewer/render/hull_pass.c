#include "viewer/render/hull_pass.h"

void hg_hull_pass_draw(hg_geometry *pass, const hg_hull *hull, bool is_software) {
    if (hg_geometry_bind(pass)) {
        hg_set_attribute(0, 4, sizeof(hg_patch), offsetof(hg_patch, x));
        hg_set_attribute(1, 4, sizeof(hg_patch), offsetof(hg_patch, beside));
        hg_set_attribute(2, 4, sizeof(hg_patch), offsetof(hg_patch, corners));
    }
    const int count = hull->patch_count;
    glBufferData(GL_ARRAY_BUFFER, count * (GLsizeiptr)sizeof(hg_patch), hull->patches,
                 GL_STREAM_DRAW);
    hg_draw_patches(count, 1, is_software);
}

void hg_hull_pass_draw_walls(hg_geometry *pass, const hg_hull *hull) {
    if (hg_geometry_bind(pass)) {
        hg_set_attribute(0, 4, sizeof(hg_wall), offsetof(hg_wall, from));
        hg_set_attribute(1, 1, sizeof(hg_wall), offsetof(hg_wall, top));
        glVertexAttribDivisor(0, 1);
        glVertexAttribDivisor(1, 1);
    }
    glBufferData(GL_ARRAY_BUFFER, hull->wall_count * (GLsizeiptr)sizeof(hg_wall), hull->walls,
                 GL_STREAM_DRAW);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, hull->wall_count);
}
