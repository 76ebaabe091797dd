// A hole in the surface model, followed from block to block.
#pragma once

#include "prep/stage/fill/survey.h"

enum { HG_MAX_RIM_SAMPLES = 512 };

typedef struct {
    hg_block_id block;
    int index;
} hg_piece_id;

typedef struct {
    hg_piece_id *pieces; ///< the caller frees them
    int piece_count;
    bool goes_on; ///< past what was followed
    double cells, rim_cells;
    double edge_cells; ///< along which it borders on no input
    /// Evenly picked, and the same from whichever piece the hole was followed.
    hg_rim_sample samples[HG_MAX_RIM_SAMPLES];
    int sample_count;
} hg_hole;

/// Of a long hole. Infinite without a rim.
static inline double hg_hole_width_cells(const hg_hole *hole) {
    return hole->rim_cells > 0 ? 2 * hole->cells / hole->rim_cells : HUGE_VAL;
}

/// Follows a piece through the blocks of `window`, and stops early when the hole spans more than
/// `max_span` blocks.
bool hg_follow_hole(hg_cache *surveys, hg_piece_id seed, hg_rect window, int max_span,
                    hg_hole *hole, hg_error *error);
