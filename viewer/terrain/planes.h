// The images that shaders get of each tile. A new one is a row in planes.c, a row in
// viewer/web/planes.js, and a sampler of that name in a shader; the rest follows from the row.
#pragma once

#include "viewer/terrain/plane_input.h"

typedef enum {
    HG_PLANE_MODEL, ///< first, since the others are then made from it
    HG_PLANE_HEIGHTS,
    HG_PLANE_MAXIMA,
    HG_PLANE_KINDS,
    HG_PLANE_TRAITS,
    HG_PLANE_SHADOWS,
    HG_PLANE_PHOTOS,
    HG_PLANE_COUNT
} hg_plane;

/// A bit for each hg_plane.
typedef unsigned hg_plane_set;
enum {
    HG_SURFACE_PLANES = 1 << HG_PLANE_HEIGHTS | 1 << HG_PLANE_MAXIMA | 1 << HG_PLANE_KINDS,
    HG_LIGHT_PLANES = 1 << HG_PLANE_TRAITS | 1 << HG_PLANE_SHADOWS,
};

typedef struct {
    const char *sampler;
    int width, height; ///< in texels, for one tile
    int texel_bytes;   ///< 1, 2 for one sample of 16 bits, 4 for RGBA, or 16 for four words
    bool is_filtered, follows_exaggeration, follows_sun;
    /// Runs on any thread.
    void (*make)(const hg_plane_input *input, void *texels);
    /// Of a plane that reads its neighbours by itself, and not the window: the cells of level 0 in
    /// which something that rises so far above the tile's lowest sample has an effect.
    hg_rect (*reach)(const hg_plane_settings *settings, hg_tile tile, int rise);
} hg_plane_facts;

/// By hg_plane.
extern const hg_plane_facts hg_planes[HG_PLANE_COUNT];

static inline size_t hg_plane_bytes(hg_plane plane) {
    const hg_plane_facts *facts = &hg_planes[plane];
    return hg_at(0, facts->height, facts->width * facts->texel_bytes);
}

/// The cells of level 0 in which a tile that is no higher than `highest` may change that plane.
hg_rect hg_plane_reach(hg_plane plane, const hg_plane_settings *settings,
                       const hg_tile_samples *own, int highest);

/// The planes that have to be made again.
hg_plane_set hg_planes_outdated(const hg_plane_settings *before, const hg_plane_settings *now);
