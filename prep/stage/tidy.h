// A stage for prints and engines: it makes crowns round and the edges of roofs clean.
#pragma once

#include "common/raster/raster.h"

/// The input has all bands but HG_SHARES. It is read with a margin, so keep it in a cache.
hg_raster *hg_tidy(hg_raster *input, float cell_m);
