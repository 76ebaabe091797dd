#include "viewer/render/strips_pass.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>

#define MAX_CELLS 20e6

bool hg_fits_strips(const hg_field *field) {
    return (double)field->sidecar.width * field->sidecar.height <= MAX_CELLS;
}

/// A ring of vertices around the cell centres carries the surface on to the map's edge.
static void upload_mesh(const hg_field *field, int columns, int rows) {
    const int width = field->sidecar.width;
    const int height = field->sidecar.height;
    uint16_t *samples = hg_alloc(hg_at(0, height, width), sizeof *samples);
    hg_field_copy(field, samples, NULL);
    float(*vertices)[3] = hg_alloc(hg_at(0, rows, columns), sizeof *vertices);
    for (int y = 0; y < rows; y++) {
        for (int x = 0; x < columns; x++) {
            float *vertex = vertices[hg_at(x, y, columns)];
            const size_t cell =
                hg_at(hg_clamp(x - 1, 0, width - 1), hg_clamp(y - 1, 0, height - 1), width);
            vertex[0] = hg_clampf((float)x - 0.5F, 0, (float)width);
            vertex[1] = hg_clampf((float)y - 0.5F, 0, (float)height);
            vertex[2] = (float)samples[cell] / UINT16_MAX;
        }
    }
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(hg_at(0, rows, columns) * sizeof *vertices),
                 vertices, GL_STATIC_DRAW);
    hg_set_attribute(0, 3, sizeof *vertices, 0);
    free(vertices);
    free(samples);

    GLuint *strip = hg_alloc(2 * (size_t)columns, sizeof *strip);
    for (int i = 0; i < 2 * columns; i++) {
        strip[i] = (GLuint)(i / 2 + i % 2 * columns);
    }
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(2 * sizeof *strip) * columns, strip,
                 GL_STATIC_DRAW);
    free(strip);
}

bool hg_strips_pass_draw(hg_geometry *pass, const hg_field *field, hg_error *error) {
    if (!hg_fits_strips(field)) {
        return HG_FAIL(error,
                       "the strips renderer is for maps of up to %.0f million cells; use tess",
                       MAX_CELLS / 1e6);
    }
    const int columns = field->sidecar.width + 2;
    const int rows = field->sidecar.height + 2;
    if (hg_geometry_bind(pass)) {
        upload_mesh(field, columns, rows);
    }
    for (int row = 0; row + 1 < rows; row++) {
        glDrawElementsBaseVertex(GL_TRIANGLE_STRIP, 2 * columns, GL_UNSIGNED_INT, NULL,
                                 row * columns);
    }
    return true;
}
