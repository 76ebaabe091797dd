// A stage from the surface and terrain models to a heightmap without holes:
// plan the holes -> fill the terrain -> fill the surface -> subtract.
// Measured cells never change, and a block is a function of the input alone.
#pragma once

#include "common/format/sidecar.h"
#include "common/raster/cache.h"
#include "prep/stage/fill/findings.h"

typedef struct HG_STAMPED {
    hg_height_kind kind;
    float cell_m;
    bool finds_water;
} hg_fill_settings;

/// A model that `kind` does not need may be NULL. Blocks wait in `cache`; see tiled.h.
/// It adds to `findings`, which it borrows.
hg_raster *hg_fill(hg_raster *surface, hg_raster *terrain, hg_fill_settings settings,
                   hg_cache *cache, hg_findings *findings);
