// A stage that lays rasters with the same cells over each other. The first lies on top.
// Afterwards it warns of peers that disagreed where they overlap.
#pragma once

#include "common/raster/raster.h"

typedef enum {
    HG_FILL_HOLES, ///< a height beats a hole, and a hole beats no input
    HG_KEEP_HOLES, ///< a lower raster shows only where no input covers the upper ones
} hg_overlap_rule;

/// Puts `raster` under the others, and returns the mosaic. That starts as NULL.
hg_raster *hg_mosaic_add(hg_raster *mosaic, hg_raster *raster, hg_overlap_rule rule);
