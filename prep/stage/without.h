// A stage that lowers whole classes to the ground or water under them.
#pragma once

#include "common/raster/raster.h"

/// `classes` has a bit for each hg_class. The input has all bands but HG_SHARES.
hg_raster *hg_without(hg_raster *input, unsigned classes);
