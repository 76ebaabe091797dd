// A stage that cuts a raster without holes to a frame, at any scale.
//
// A cell is the mean of the input under it, over a box of at least one of the input's cells. That
// is the exact area average when it shrinks and bilinear when it grows, and never overshoots.
#pragma once

#include "common/raster/raster.h"

/// Cell (i, j) starts at the input's cell (x + i * step_x, y + j * step_y). A tile is the same
/// frame with fewer `cells`, and so has the very same samples.
typedef struct {
    double x, y, step_x, step_y;
    hg_rect cells;
} hg_frame;

/// If not, its cells are the input's own.
static inline bool hg_is_resampled(const hg_frame *frame) {
    return frame->step_x != 1 || frame->step_y != 1 || frame->x != 0 || frame->y != 0;
}

/// That of the frame's own cells, from that of the input.
hg_lattice hg_frame_lattice(const hg_frame *frame, hg_lattice from);

hg_box hg_frame_box(const hg_frame *frame, hg_lattice lattice);

hg_raster *hg_resample(hg_raster *input, hg_frame frame);
