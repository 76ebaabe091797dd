// Estimates the ground from a surface alone, on coarse cells that hold its lowest points. Those
// that stand out are left out, and the gaps are interpolated.
#pragma once

#include "common/raster/cache.h"
#include "prep/stage/fill/block.h"

/// The coarse cells, which the caller releases.
hg_raster *hg_lowest_points(hg_raster *surface, float cell_m, hg_cache *cache);

/// Sets the block's window.
bool hg_estimate_ground(const hg_raster *lowest, float cell_m, hg_block_id block, float *ground_m,
                        hg_error *error);
