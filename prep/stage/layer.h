// All sources of one model as a single raster on the working cells: decode -> mosaic -> despike ->
// warp. Sources that line up with those cells are read as they are; only the others are warped.
#pragma once

#include "prep/source/placement.h"

/// Of tiles; see tiled.h.
typedef struct {
    hg_cache *decoded, *reworked;
} hg_layer_caches;

/// NULL without sources. Borrows all that it is given.
hg_raster *hg_layer(const hg_placement *placement, const hg_placed_list *sources, bool despikes,
                    hg_layer_caches caches);
