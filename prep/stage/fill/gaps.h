// Scan gaps: a cell takes after the roof or the street beside it, and never ramps between them.
//
// Eight lines run through the cell to the first measured cell on either side. Where both ends
// lie on one slope, the line votes for that slope; else each end votes for its own height. Near
// ends, and lines whose ends agree, weigh most. The weighted median wins.
#pragma once

#include "prep/stage/fill/block.h"

/// The height for the hole at `cell` of a window, inside its block. A line that finds nothing
/// within the halo votes for `distant_m`, unless that is NaN. NaN when nothing votes.
float hg_fill_gap(const float *window_m, size_t cell, float distant_m);
