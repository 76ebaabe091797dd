// Fills holes of any width smoothly, a block at a time.
//
// A block solves its three finest levels in its own window. The level above comes from patches:
// coarse solutions around each block corner, blended so that they meet without a seam. A patch
// with a hole too wide for it asks the next tier, whose cells and reach are twice as large. So
// the input is read only as far as the holes need, and a height never depends on the box.
#pragma once

#include "prep/stage/fill/block.h"

typedef struct hg_smoother hg_smoother;

/// Borrows the input.
hg_smoother *hg_smoother_create(const hg_raster *input);
void hg_smoother_destroy(hg_smoother *smoother);

/// Writes the block's window, with every hole filled, to `solution_m`. `window_m` is that window
/// of the input, to which the caller may have added heights; it is not changed. Fails when the
/// input has no measured cell.
bool hg_smooth_block(hg_smoother *smoother, hg_block_id block, float *window_m, float *solution_m,
                     hg_error *error);
