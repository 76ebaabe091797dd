// The highest point of a tile's surface in nodes of 2, 4, ... 512 cells a side. The plane holds
// those levels side by side, finest first.
#pragma once

#include "viewer/terrain/plane_input.h"

void hg_make_maxima(const hg_plane_input *input, void *texels);

/// A block is the part of a tile under one patch of the hull.
enum { HG_BLOCK_LEVEL = 7, HG_BLOCK = 1 << HG_BLOCK_LEVEL, HG_BLOCKS = HG_TILE / HG_BLOCK };
enum { HG_FINEST_HULL_LEVEL = 2 };

typedef struct {
    uint16_t lowest, highest;
    float mean_top[HG_BLOCK_LEVEL + 1]; ///< of its nodes, by level, from HG_FINEST_HULL_LEVEL
} hg_block_bounds;

typedef struct {
    hg_block_bounds blocks[HG_BLOCKS][HG_BLOCKS]; ///< by row and column
} hg_tile_bounds;

hg_tile_bounds hg_measure_blocks(const hg_plane_input *input, const uint16_t *maxima);
