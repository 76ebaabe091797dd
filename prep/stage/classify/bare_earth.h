// Estimates the ground from a surface alone, on coarse cells that hold its lowest points.
//
// Openings of growing size cut away what stands out, after Pingel, Clarke and McBride (2013): a
// building drops away at once, and a hill bit by bit. What can be reached from the rest without a
// step is ground again, such as a dike or a ramp. The gaps are then interpolated.
#pragma once

#include "common/raster/cache.h"
#include "prep/stage/fill/block.h"

/// The coarse cells, which the caller releases.
hg_raster *hg_lowest_points(hg_raster *surface, float cell_m, hg_cache *cache);

/// Sets the block's window.
bool hg_estimate_ground(const hg_raster *lowest, float cell_m, hg_block_id block, float *ground_m,
                        hg_error *error);
