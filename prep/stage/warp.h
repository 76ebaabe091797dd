// A stage that brings a raster onto other cells or into another CRS. It reads a mosaic and not the
// files, so tiles join without a seam and no nodata is blended in.
#pragma once

#include "common/raster/tiled.h"
#include "prep/source/geo/crs.h"

typedef struct HG_STAMPED {
    double affine[6]; ///< from the input's cells to its map
    bool shrinks;     ///< then heights are averaged, else bilinear; neither overshoots at a wall
} hg_warp_settings;

typedef struct {
    const hg_crs *from, *to;
    hg_lattice lattice;
    hg_rect *footprints; ///< of the input's parts on that lattice; taken over
    int footprint_count;
    hg_raster *neighbours; ///< taken over, or NULL: what lies past the input's edge, on its cells
} hg_warp_target;

hg_raster *hg_warp(hg_raster *input, hg_warp_settings settings, hg_warp_target target,
                   hg_cache *cache);
