// What the three passes that draw triangles have in common.
#pragma once

#include "viewer/render/program.h"

typedef enum { HG_SOLID, HG_WIRES, HG_STYLE_COUNT } hg_draw_style;

/// All zero until its first use.
typedef struct {
    GLuint programs[HG_STYLE_COUNT];
    GLuint layout, vertices, indices;
    bool is_filled;
} hg_geometry;

/// Uses the program of `stages` with `fragment`, or for wires with wire.frag, and binds the
/// buffers. `*is_new` asks the caller to fill them and to describe their layout.
bool hg_geometry_use(hg_geometry *geometry, const char *stages, const char *fragment,
                     hg_draw_style style, bool *is_new, hg_error *error);
void hg_geometry_destroy(hg_geometry *geometry);

/// Describes floats at `offset` in each vertex.
void hg_set_attribute(GLuint index, int floats, size_t stride, size_t offset);

/// Mesa's software tessellator slows down steeply with the patches in one draw call, so there they
/// go a few at a time.
void hg_draw_patches(int count, int vertices_per_patch, bool is_software);
