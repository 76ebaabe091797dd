#include "viewer/render/classic_pass.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>

enum { PATCH_CELLS = 60, MOST_PATCHES = 10000 };

static void upload_corners(const hg_sidecar *sidecar, int side, int columns, int count) {
    float(*corners)[2] = hg_alloc(4 * (size_t)count, sizeof *corners);
    for (int i = 0; i < 4 * count; i++) {
        const int column = i / 4 % columns + i % 2;
        const int row = i / 4 / columns + i % 4 / 2;
        corners[i][0] = (float)hg_min(column * side, sidecar->width);
        corners[i][1] = (float)hg_min(row * side, sidecar->height);
    }
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(4 * sizeof *corners) * count, corners,
                 GL_STATIC_DRAW);
    hg_set_attribute(0, 2, sizeof *corners, 0);
    free(corners);
}

void hg_classic_pass_draw(hg_geometry *pass, const hg_scene *scene, bool is_software) {
    const hg_sidecar *map = &scene->field.sidecar;
    int side = PATCH_CELLS;
    while (scene->field.levels > 1 &&
           hg_ceil_div(map->width, side) * hg_ceil_div(map->height, side) > MOST_PATCHES) {
        side *= 2;
    }
    const int columns = hg_ceil_div(map->width, side);
    const int count = columns * hg_ceil_div(map->height, side);
    if (hg_geometry_bind(pass)) {
        upload_corners(map, side, columns, count);
    }
    hg_draw_patches(count, 4, is_software);
}
