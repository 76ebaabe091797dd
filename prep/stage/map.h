// The filled heightmap of all the input, made block by block as it is asked for.
#pragma once

#include "common/raster/cache.h"
#include "prep/source/placement.h"
#include "prep/stage/fill/fill.h"

/// Work goes down strips of at most this many cells, so that the rows of decoded tiles that must
/// stay in memory do not grow with the area.
enum { HG_STRIP_CELLS = 12288 };

typedef struct hg_map hg_map;

typedef struct {
    hg_height_kind kind;
    bool finds_water;
    int width;           ///< of the area that will be read, in cells
    bool rereads_blocks; ///< several reads will touch one block
} hg_map_settings;

/// Borrows the placement.
hg_map *hg_map_create(const hg_placement *placement, hg_map_settings settings, hg_error *error);
void hg_map_destroy(hg_map *map);

/// An entry whose value is a hg_filled_block, or NULL. Release it with hg_cache_release.
hg_cached *hg_map_block(hg_map *map, hg_block_id block, hg_error *error);

/// Every cell outside this is outside the input.
hg_rect hg_map_bounds(const hg_map *map);

/// True when no cell of `box` can lie outside the input.
bool hg_map_is_gapless(const hg_map *map, hg_box box);

bool hg_map_looks_swapped(const hg_map *map);
