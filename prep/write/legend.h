// The legend of a preview: a ramp with the metres at its ends and in its middle.
#pragma once

#include "common/format/ramp.h"
#include "common/raster/grid.h"

typedef struct {
    hg_rect rect; ///< in the picture; empty when that is too small
    uint8_t *rgb; ///< the caller frees it
} hg_legend;

/// For the lower left corner of a picture of that size.
hg_legend hg_draw_legend(const hg_ramp *ramp, hg_ramp_span span, int width_px, int height_px);
