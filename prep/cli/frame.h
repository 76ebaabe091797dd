// The cells of one output, in terms of the working cells.
#pragma once

#include "common/raster/resample.h"
#include "prep/cli/options.h"

/// The frame for `area` at the size that the options ask for. `cell_m` is a working cell's size.
bool hg_choose_frame(const hg_prep_options *options, hg_rect area, const double cell_m[2],
                     hg_frame *frame, hg_error *error);

/// Refuses a single output that is past the limits.
bool hg_check_output_size(const hg_prep_options *options, double width, double height,
                          hg_error *error);
