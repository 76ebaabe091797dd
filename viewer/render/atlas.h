// The tiles on the GPU: a texture for each plane with a slot for each tile, and the table of pages
// that leads a shader from a place to its slot. See shaders/tiles.glsl.
#pragma once

#include "viewer/render/texture.h"
#include "viewer/terrain/stream.h"

/// All zero until its first use.
typedef struct {
    GLuint planes[HG_PLANE_COUNT], pages;
    int columns;
    hg_rect page_count;
    hg_leaf *painted; ///< in the table of pages
    int painted_count;
} hg_atlas;

/// The most that textures of that size hold.
int hg_atlas_capacity(int max_side_px, hg_plane_set planes);

/// Drops what it held, and makes room for those planes of so many tiles.
void hg_atlas_reset(hg_atlas *atlas, const hg_field *field, int slots, hg_plane_set planes);
void hg_atlas_free(hg_atlas *atlas);

/// A hg_plane_taker.
void hg_atlas_take(void *context, hg_plane plane, int slot, const void *texels);

void hg_atlas_show(hg_atlas *atlas, hg_leaves leaves);
