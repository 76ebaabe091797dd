// A short cut for the tiles that AHN has: float32, DEFLATE, floating-point predictor. GDAL finds
// the bytes and libdeflate unpacks them, as usual. But libtiff undoes the predictor a byte at a
// time, which takes as long as inflating; here it is done in vectors.
#pragma once

#include "common/raster/grid.h"

#include <cpl_vsi.h>
#include <gdal.h>

/// The dataset's file when it is of that kind, else NULL. Close it with VSIFCloseL.
VSILFILE *hg_open_tiff_tiles(GDALDatasetH dataset);

/// False when `rect` is not made of such tiles or strips, or on any trouble: GDAL's own reading
/// then takes over, and names the cause.
bool hg_read_tiff_tile(GDALDatasetH dataset, VSILFILE *file, hg_rect rect, float *values);
