// A stage that says what stands in each cell; docs/classes.md gives the rules in words. Like its
// heights, a block's classes are a function of the input alone.
#pragma once

#include "common/raster/cache.h"
#include "prep/stage/fill/fill.h"

/// Cells outside this range tell only ground and water, but smaller ones can be shrunk first.
#define HG_LARGEST_CLASSED_M 2.05
#define HG_SMALLEST_CLASSED_M 0.35
#define HG_BEST_CLASSED_M 0.5
#define HG_FINEST_SHRUNK_M 0.01

typedef struct HG_STAMPED {
    hg_bands bands;       ///< HG_CLASSES, and perhaps HG_GROUND and HG_BELOW
    bool is_above_ground; ///< so is the result of the fill, even when that subtracts nothing
    bool skips_objects;   ///< and tells only ground and water, whatever the cells
} hg_classify_settings;

/// Takes the result of hg_fill, and is read in whole blocks too. Classes that the input has are
/// kept.
hg_raster *hg_classify(hg_raster *fill, hg_classify_settings settings, hg_cache *cache);
