// A stage that subtracts an earlier survey from a later one.
#pragma once

#include "common/raster/raster.h"

/// Both are without holes, and on the same cells. A cell is measured when both measured it. Where
/// either has water the change is 0, as the level of water is no more than a guess. Its classes
/// are ground and water.
hg_raster *hg_change(hg_raster *later, hg_raster *earlier);

/// What most of these differences agree on, to the millimetre; NaN when there are too few. It sorts
/// them.
double hg_common_offset(float *samples_m, size_t count);

/// That of a change's measured cells. It reads some hundreds of rows.
bool hg_find_offset(const hg_raster *change, double *offset_m, hg_error *error);
