// Sources whose cells line up, read as one raster.
#pragma once

#include "common/raster/cache.h"
#include "prep/source/source.h"

/// Decoded tiles of all sources of a run.
typedef struct hg_tile_cache hg_tile_cache;

hg_tile_cache *hg_tile_cache_create(size_t budget_bytes);
void hg_tile_cache_destroy(hg_tile_cache *cache);

typedef struct {
    hg_source *source;
    int id;       ///< in the tile cache
    hg_rect rect; ///< in the mosaic's cells
} hg_member;

typedef struct {
    hg_tile_cache *tiles;
    const hg_crs *crs;
    bool has_lattice; ///< false for a rotated source, which stays alone
    hg_lattice lattice;
    double affine[6]; ///< from the mosaic's cells to the map
    hg_member *members;
    int member_count;
} hg_mosaic;

/// An empty mosaic on these cells.
hg_mosaic hg_mosaic_on(hg_tile_cache *tiles, const hg_crs *crs, hg_lattice lattice);

/// A mosaic on the cells of `model` that holds `source`, which is `model` or its mask.
hg_mosaic hg_mosaic_of(hg_tile_cache *tiles, const hg_source *model, hg_source *source);

/// Adds `source` when the cells of `model` line up.
bool hg_mosaic_join(hg_mosaic *mosaic, const hg_source *model, hg_source *source);

/// Where members overlap, the first measured cell wins.
bool hg_mosaic_read(const hg_mosaic *mosaic, hg_rect rect, float *heights_m, hg_error *error);

/// Takes the cells of `more_m` that say more: a height beats a hole, and a hole beats no input.
void hg_merge_heights(float *heights_m, const float *more_m, size_t count);
