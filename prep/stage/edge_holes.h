// Stages for nodata that reaches the input's outer edge, when the user says what that is.
#pragma once

#include "common/raster/tiled.h"

typedef enum { HG_EDGE_AUTO, HG_EDGE_OUTSIDE, HG_EDGE_SEA } hg_edge_rule;

/// Marks the cells of such holes as HG_WATER, and has no other band.
hg_raster *hg_find_edge_holes(hg_raster *model, hg_cache *cache);

typedef struct HG_STAMPED {
    hg_edge_rule rule;
    float sea_level_m;
    bool keeps_measured; ///< of a terrain that goes on where the surface has such a hole
} hg_edge_settings;

/// Puts the outside, or a measured sea, where `holes` has its marks.
hg_raster *hg_cover_edge_holes(hg_raster *model, hg_raster *holes, hg_edge_settings settings);
