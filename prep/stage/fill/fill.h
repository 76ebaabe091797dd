// From the surface and terrain models to one block of the heightmap, without holes:
// plan the holes -> fill the terrain -> fill the surface -> subtract.
// Measured cells never change, and a block is a function of the input alone.
#pragma once

#include "common/format/sidecar.h"
#include "prep/stage/fill/block.h"

typedef struct {
    const hg_reader *surface, *terrain; ///< borrowed; one that `kind` does not need may be NULL
    hg_height_kind kind;
    bool finds_water;
    float cell_m;
} hg_fill_settings;

typedef struct {
    float heights_m[HG_BLOCK_CELLS]; ///< NaN outside the input
    uint8_t marks[HG_BLOCK_CELLS];   ///< hg_mark
} hg_filled_block;

typedef struct hg_filler hg_filler;

hg_filler *hg_filler_create(hg_fill_settings settings);
void hg_filler_destroy(hg_filler *filler);

/// Safe to call from several threads.
bool hg_fill_block(hg_filler *filler, hg_block_id block, hg_filled_block *filled, hg_error *error);

/// True when, in the blocks so far, the terrain mostly stood above the surface.
bool hg_filler_looks_swapped(const hg_filler *filler);
