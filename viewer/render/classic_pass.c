#include "viewer/render/classic_pass.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>

enum { PATCH_CELLS = 60 };

static void upload_corners(const hg_sidecar *sidecar, int columns, int count) {
    float(*corners)[2] = hg_alloc(4 * (size_t)count, sizeof *corners);
    for (int i = 0; i < 4 * count; i++) {
        const int column = i / 4 % columns + i % 2;
        const int row = i / 4 / columns + i % 4 / 2;
        corners[i][0] = 0.5F + (float)hg_min(column * PATCH_CELLS, sidecar->width);
        corners[i][1] = 0.5F + (float)hg_min(row * PATCH_CELLS, sidecar->height);
    }
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(4 * sizeof *corners) * count, corners,
                 GL_STATIC_DRAW);
    hg_set_attribute(0, 2, sizeof *corners, 0);
    free(corners);
}

void hg_classic_pass_draw(hg_geometry *pass, const hg_field *field, bool is_software) {
    const int columns = hg_ceil_div(field->sidecar.width, PATCH_CELLS);
    const int count = columns * hg_ceil_div(field->sidecar.height, PATCH_CELLS);
    if (hg_geometry_bind(pass)) {
        upload_corners(&field->sidecar, columns, count);
    }
    hg_draw_patches(count, 4, is_software);
}
