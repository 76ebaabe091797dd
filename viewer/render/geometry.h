// What the three passes that draw triangles have in common.
#pragma once

#include <glad/gl.h>
#include <stdbool.h>
#include <stddef.h>

/// All zero until its first use.
typedef struct {
    GLuint layout, vertices, indices;
    bool is_filled;
} hg_geometry;

/// Binds the buffers. True asks the caller to fill them and to describe their layout.
bool hg_geometry_bind(hg_geometry *geometry);

/// Describes floats at `offset` in each vertex.
void hg_set_attribute(GLuint index, int floats, size_t stride, size_t offset);

/// Mesa's software tessellator slows down steeply with the patches in one draw call, so there they
/// go a few at a time.
void hg_draw_patches(int count, int vertices_per_patch, bool is_software);
