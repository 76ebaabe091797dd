// The lowest points of a surface around a block, and the two steps that tell which are ground.
#pragma once

#include "prep/stage/fill/block.h"

enum { HG_COARSE_CONTEXT = 64 }; ///< coarse cells around a block

typedef struct {
    int side, count;
    float cell_m;
    float *lowest_m;
    uint8_t *is_ground;
    float *opened_m; ///< by the largest opening so far
    float *scratch_m;
} hg_coarse_window;

/// Openings of growing size, after Pingel, Clarke and McBride (2013): a building drops away at
/// once, and a hill bit by bit. Sets `is_ground` and `opened_m`.
void hg_cut_away_objects(const hg_coarse_window *w);

/// What can be reached from the rest without a step is ground again, such as a dike or a ramp.
void hg_regain_ground(const hg_coarse_window *w);
