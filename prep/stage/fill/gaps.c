#include "prep/stage/fill/gaps.h"

#define SMALL_STEP_M 0.5F // ends that differ less are joined, whatever lies behind them
enum { LINES = 8, VOTES = 2 * LINES };

// Votes i and i + LINES are the two ends of a line.
static const int strides[LINES] = {1,
                                   HG_WINDOW,
                                   HG_WINDOW + 1,
                                   HG_WINDOW - 1,
                                   HG_WINDOW + 2,
                                   HG_WINDOW - 2,
                                   2 * HG_WINDOW + 1,
                                   2 * HG_WINDOW - 1};
static const float squared_lengths[LINES] = {1, 1, 2, 2, 5, 5, 5, 5};

typedef struct {
    float heights_m[VOTES], behind_m[VOTES], steps[VOTES];
} line_ends;

static inline void find_end(const float *at_m, int stride, int max_steps, float distant_m,
                            line_ends *ends, int vote) {
    int steps = 1;
    for (at_m += stride; isnan(*at_m) && steps < max_steps; at_m += stride) {
        steps++;
    }
    ends->heights_m[vote] = isnan(*at_m) ? distant_m : *at_m;
    ends->behind_m[vote] = at_m[stride];
    ends->steps[vote] = (float)steps;
}

/// False only when the cell behind an end is known and does not go on with the slope.
static inline bool keeps_slope(float own_m, float slope_m) {
    return !(hg_is_measured(own_m) & (fabsf(own_m - slope_m) > 0.6F * fabsf(slope_m)));
}

static inline void cast_votes(const line_ends *ends, float *restrict votes_m,
                              float *restrict weights) {
    for (int i = 0; i < LINES; i++) {
        const int j = i + LINES;
        const float a_m = ends->heights_m[i];
        const float b_m = ends->heights_m[j];
        const float slope_m = (b_m - a_m) / (ends->steps[i] + ends->steps[j]);
        const float a_slope_m = a_m - ends->behind_m[i];
        const float b_slope_m = ends->behind_m[j] - b_m;
        const bool is_slope = keeps_slope(a_slope_m, slope_m) & keeps_slope(b_slope_m, slope_m) &
                              (hg_is_measured(a_slope_m) | hg_is_measured(b_slope_m));
        const float difference_m = fabsf(b_m - a_m);
        const bool is_joined = hg_is_measured(slope_m) & (is_slope | (difference_m < SMALL_STEP_M));
        const float between_m = a_m + slope_m * ends->steps[i];
        const float agreement = 1 / (squared_lengths[i] * (1.5F + hg_minf(difference_m, 20)));
        votes_m[i] = is_joined ? between_m : (hg_is_measured(a_m) ? a_m : 0);
        votes_m[j] = is_joined ? between_m : (hg_is_measured(b_m) ? b_m : 0);
        weights[i] = hg_is_measured(a_m) ? agreement / (ends->steps[i] * ends->steps[i]) : 0;
        weights[j] = hg_is_measured(b_m) ? agreement / (ends->steps[j] * ends->steps[j]) : 0;
    }
}

HG_VECTORIZED float hg_fill_gap(const float *window_m, size_t cell, float distant_m) {
    line_ends ends;
    for (int i = 0; i < LINES; i++) {
        const int max_steps = (i < 4 ? HG_HALO : HG_HALO / 2) - 1;
        find_end(window_m + cell, strides[i], max_steps, distant_m, &ends, i);
        find_end(window_m + cell, -strides[i], max_steps, distant_m, &ends, i + LINES);
    }
    float votes_m[VOTES];
    float weights[VOTES];
    cast_votes(&ends, votes_m, weights);

    // The median is the lowest vote with half of the weight at or below it.
    float at_or_below[VOTES] = {0};
    float total = 0;
#pragma GCC unroll 1
    for (int j = 0; j < VOTES; j++) {
        const float vote_m = votes_m[j];
        const float weight = weights[j];
        total += weight;
#pragma omp simd
        for (int i = 0; i < VOTES; i++) {
            at_or_below[i] += vote_m <= votes_m[i] ? weight : 0;
        }
    }
    float median_m = INFINITY;
#pragma omp simd reduction(min : median_m)
    for (int i = 0; i < VOTES; i++) {
        median_m = hg_minf(at_or_below[i] >= total / 2 ? votes_m[i] : INFINITY, median_m);
    }
    return total > 0 ? median_m : NAN;
}
