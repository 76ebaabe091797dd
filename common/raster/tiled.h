// A stage that reads its input in whole tiles only, and keeps them in a cache.
#pragma once

#include "common/raster/cache.h"
#include "common/raster/raster.h"

typedef struct {
    int width, height;
    bool is_cut;        ///< tiles start at the input's corner and end at its edge, as in a file
    bool is_sequential; ///< the input is quick only when it is read in order
} hg_tiling;

/// Several rasters may share one. Destroy it after them.
hg_cache *hg_tile_cache_create(size_t budget_bytes);

hg_raster *hg_tiled(hg_raster *input, hg_tiling tiling, hg_cache *cache);
