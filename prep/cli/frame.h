// The cells of one output, in terms of the working cells.
#pragma once

#include "prep/cli/options.h"

/// Output cell (i, j) starts at working cell (x + i * step_x, y + j * step_y). A tile is the same
/// frame with fewer `cells`, and so has the very same samples.
typedef struct {
    bool is_resampled; ///< if not, x and y are 0 and the steps 1
    double x, y, step_x, step_y;
    hg_rect cells;
} hg_frame;

/// The frame for `area` at the size that the options ask for. `cell_m` is a working cell's size.
bool hg_choose_frame(const hg_prep_options *options, hg_rect area, const double cell_m[2],
                     hg_frame *frame, hg_error *error);

hg_box hg_frame_box(const hg_frame *frame, hg_lattice lattice);

/// Refuses a single output that is past the limits.
bool hg_check_frame_size(const hg_frame *frame, bool is_mesh, hg_error *error);
