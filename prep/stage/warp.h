// Brings a mosaic onto other cells or into another CRS, through GDAL's warper. It reads the
// mosaic and not the files, so tiles join without a seam and every kind of hole stays a hole.
#pragma once

#include "prep/stage/mosaic.h"

/// None of these overshoots at a wall.
typedef enum { HG_NEAREST, HG_BILINEAR, HG_AVERAGE } hg_resampling;

typedef struct {
    const hg_mosaic *mosaic;
    const hg_crs *crs;
    hg_lattice lattice;
    hg_resampling resampling;
} hg_warp;

bool hg_warp_read(const hg_warp *warp, hg_rect rect, float *heights_m, hg_error *error);
