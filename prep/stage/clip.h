// A stage that keeps the cells whose centres lie in some polygons. The others are outside.
#pragma once

#include "common/raster/raster.h"
#include "prep/stage/polygons.h"

/// It borrows the polygons. With NULL it is the input itself.
hg_raster *hg_clip(hg_raster *input, const hg_polygons *polygons);

/// What the raster, or one that it has its cells from, was last clipped to; or NULL.
const hg_polygons *hg_clip_of(const hg_raster *raster);
