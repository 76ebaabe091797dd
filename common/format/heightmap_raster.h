// A heightmap's samples and labels, as a raster from cell (0, 0) in the north-west.
#pragma once

#include "common/format/heightmap.h"
#include "common/raster/raster.h"

/// Borrows the heightmap. Threads take turns, and it is quick only in the file's order of rows.
/// For HG_IN_OTHER it leaves the heights that it is given, but for the mask.
hg_raster *hg_heightmap_open(const hg_heightmap *map, hg_error *error);

/// True when a pixel that was read was not grey.
bool hg_heightmap_showed_colour(const hg_raster *raster);
