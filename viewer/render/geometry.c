#include "viewer/render/geometry.h"

#include "common/base/numeric.h"

enum { SOFTWARE_BATCH = 4 };

bool hg_geometry_bind(hg_geometry *geometry) {
    if (!geometry->layout) {
        glGenVertexArrays(1, &geometry->layout);
        glGenBuffers(1, &geometry->vertices);
        glGenBuffers(1, &geometry->indices);
    }
    glBindVertexArray(geometry->layout);
    glBindBuffer(GL_ARRAY_BUFFER, geometry->vertices);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, geometry->indices);
    const bool is_new = !geometry->is_filled;
    geometry->is_filled = true;
    return is_new;
}

void hg_set_attribute(GLuint index, int floats, size_t stride, size_t offset) {
    glEnableVertexAttribArray(index);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes the offset as a pointer
    glVertexAttribPointer(index, floats, GL_FLOAT, GL_FALSE, (GLsizei)stride, (const void *)offset);
}

void hg_draw_patches(int count, int vertices_per_patch, bool is_software) {
    const int batch = is_software ? SOFTWARE_BATCH : count;
    glPatchParameteri(GL_PATCH_VERTICES, vertices_per_patch);
    for (int first = 0; first < count; first += batch) {
        glDrawArrays(GL_PATCHES, first * vertices_per_patch,
                     hg_min(batch, count - first) * vertices_per_patch);
    }
}
