// A stage that gives small cells the classes that were found on larger ones. A cell takes after the
// one around it that is nearest in height, so outlines are as sharp as the heights.
#pragma once

#include "common/raster/raster.h"

/// `coarse` has a cell for each square of `factor`, and all bands that the result is to have.
hg_raster *hg_refine_classes(hg_raster *fine, hg_raster *coarse, int factor);
