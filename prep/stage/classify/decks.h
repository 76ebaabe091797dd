// Finds the decks of bridges and viaducts: smooth surfaces off the terrain, onto which one can
// drive from the ground. A deck is followed from block to block. One with a single landing is a
// roof with a ramp, unless it is long and narrow, or runs off the input.
#pragma once

#include "common/raster/cache.h"
#include "prep/stage/fill/block.h"

typedef struct {
    const hg_raster *surface, *terrain;
    float cell_m;
} hg_deck_source;

/// Borrows the source.
hg_cache *hg_deck_cache_create(hg_deck_source *source);

/// Sets the cells of the block's window to 1 on a deck, and to 0 elsewhere.
bool hg_find_decks(hg_cache *decks, const hg_deck_source *source, hg_block_id block,
                   uint8_t *is_deck, hg_error *error);
