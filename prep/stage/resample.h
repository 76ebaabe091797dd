// From the filled map to the cells of an output.
//
// An output cell is the mean of the map under it, over a box of at least one working cell. That
// is the exact area average when it shrinks and bilinear when it grows, and never overshoots.
// Holes are filled first, so a canal does not take on the height of its trees.
#pragma once

#include "prep/cli/frame.h"
#include "prep/stage/map.h"

/// Gives `cells` of the frame: heights, NaN outside the input, and a hg_mark for each.
bool hg_read_frame(hg_map *map, const hg_frame *frame, hg_rect cells, float *heights_m,
                   uint8_t *marks, hg_error *error);
