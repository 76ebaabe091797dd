// A stage that makes holes of a few cells that stand far above or below all around them. A mast or
// a chimney is wider or lower than that, and stays.
#pragma once

#include "common/raster/raster.h"

typedef struct HG_STAMPED {
    float cell_m;
    int spread;      ///< cells that one measured cell became along each axis; at least 1
    bool is_terrain; ///< then nothing stands on the ground, and less is a spike
} hg_despike_settings;

hg_raster *hg_despike(hg_raster *input, hg_despike_settings settings);
