// A stage that makes one cell of each square of cells, holes and all.
#pragma once

#include "common/raster/cache.h"
#include "common/raster/raster.h"

typedef struct HG_STAMPED {
    int factor;
    bool keeps_highest; ///< of the measured cells; else the lowest
} hg_shrink_settings;

/// Labels are those of the square's middle.
hg_raster *hg_shrink(hg_raster *input, hg_shrink_settings settings, hg_cache *cache);
