// Where the centres of cells land on other cells. An exact transform is dear, so it is worked out
// at the corners of patches, which are small enough for straight lines to stand in for it.
#pragma once

#include "common/raster/grid.h"

#define HG_LANDING_TOLERANCE_CELLS 0.01

/// From cells to cells, in place. A point that has no place becomes NaN.
typedef void (*hg_point_mover)(void *context, int count, double *x, double *y);

typedef struct {
    hg_rect cells;
    double x[4], y[4]; ///< of its north-west, north-east, south-west and south-east cell
} hg_landing_patch;

typedef struct {
    hg_landing_patch *patches; ///< the caller frees them
    int count;
    hg_rect reached; ///< all cells that are landed on
} hg_landings;

/// Cells that land nowhere are in no patch.
hg_landings hg_find_landings(hg_rect cells, hg_point_mover move, void *context);

/// Cell i of a run lands at (x + i * step_x, y + i * step_y).
typedef struct {
    double x, y, step_x, step_y;
} hg_landing_run;

/// The run of a patch from its cell (x, y) to the east.
hg_landing_run hg_landing_run_from(const hg_landing_patch *patch, int x, int y);
