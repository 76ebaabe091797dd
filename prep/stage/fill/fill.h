// A stage from the surface and terrain models to a heightmap without holes:
// plan the holes -> fill the terrain -> fill the surface -> subtract.
// Measured cells never change, and a block is a function of the input alone.
#pragma once

#include "common/format/sidecar.h"
#include "prep/stage/fill/findings.h"
#include "prep/stage/fill/plan.h"

typedef struct HG_STAMPED {
    hg_height_kind kind;
    float cell_m;
    bool finds_water;
} hg_fill_settings;

/// A model that `kind` does not need may be NULL. It adds to `findings`, which it borrows. The
/// result is read in whole blocks; see tiled.h.
hg_raster *hg_fill(hg_raster *surface, hg_raster *terrain, hg_fill_settings settings,
                   hg_findings *findings);

/// What the fill knows around one block. Without an input, its window is all HG_NO_INPUT.
typedef struct {
    float surface_m[HG_WINDOW_CELLS]; ///< as measured, but with its water
    float terrain_m[HG_WINDOW_CELLS]; ///< likewise
    float ground_m[HG_WINDOW_CELLS];  ///< the filled terrain, when it `has_ground`
    float smooth_m[HG_WINDOW_CELLS];  ///< the surface's spline, once `is_smoothed`
    uint8_t marks[HG_WINDOW_CELLS],
        classes[HG_WINDOW_CELLS]; ///< of the input, when it has those `labels`
    hg_hole_plan plan;
    hg_bands labels;
    bool has_ground, is_smoothed;
} hg_fill_window;

/// Reads a block, for a stage that goes on with its window. Reading the filled blocks around it
/// would cost more than most stages do.
bool hg_fill_block(const hg_raster *fill, bool wants_ground, hg_fill_window *w,
                   const hg_cells *filled, hg_error *error);
