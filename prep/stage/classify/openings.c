#include "prep/stage/classify/coarse_window.h"

#include "common/base/memory.h"

#include <stdlib.h>

#define DROP_M 0.4F      // from one opening to the next, besides
#define DROP_SLOPE 0.15F // this much of the opening's reach, but at most
#define LARGEST_DROP_M 2.5F
#define RISE_M 0.4F          // above an opening, besides
#define RISE_SLOPE 0.02F     // this much of its reach in level land, and
#define RISE_PER_RELIEF 3.0F // more where the land itself has slopes
#define HILLY_SLOPE 0.08F

static const int reaches[] = {1, 2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48}; ///< of the openings

HG_VECTORIZED static void least_of_three(const float *a, const float *b, const float *c,
                                         size_t count, float *restrict least) {
    for (size_t i = 0; i < count; i++) {
        least[i] = hg_minf(hg_minf(a[i], c[i]), b[i]);
    }
}

/// Takes the least within `reach`, of values that already are the least within `done`.
static void erode(const hg_coarse_window *w, float *values, int done, int reach) {
    for (int step = 0; done < reach; done += step) {
        step = hg_min(2 * done + 1, reach - done);
        const size_t shift = (size_t)step;
        const size_t side = (size_t)w->side;
        for (size_t row = 0; row < (size_t)w->count; row += side) {
            const float *from = values + row;
            float *to = w->scratch_m + row;
            least_of_three(from, from, from + shift, shift, to);
            least_of_three(from, from + shift, from + 2 * shift, side - 2 * shift, to + shift);
            least_of_three(from + side - 2 * shift, from + side - shift, from + side - shift, shift,
                           to + side - shift);
        }
        for (int y = 0; y < w->side; y++) {
            least_of_three(w->scratch_m + hg_at(0, hg_max(y - step, 0), w->side),
                           w->scratch_m + hg_at(0, y, w->side),
                           w->scratch_m + hg_at(0, hg_min(y + step, w->side - 1), w->side), side,
                           values + hg_at(0, y, w->side));
        }
    }
}

/// A square that lies mostly outside the input would fit on any roof at its edge. But without
/// those squares, a hillside is cut away where it runs up to that edge.
HG_VECTORIZED static void negate_inside(const hg_coarse_window *w, const float *restrict eroded_m,
                                        bool is_hilly, float *restrict negated_m) {
    const float *lowest_m = w->lowest_m;
    const float refused_m = is_hilly ? NAN : HG_NO_INPUT;
    for (int i = 0, count = w->count; i < count; i++) {
        const float value_m = -eroded_m[i];
        negated_m[i] = ((lowest_m[i] != refused_m) & hg_is_measured(value_m)) ? value_m : INFINITY;
    }
}

HG_VECTORIZED static void note_drops(const hg_coarse_window *w, const float *restrict negated_m,
                                     float drop_m, float rise_m) {
    float *restrict last_m = w->opened_m;
    const float *lowest_m = w->lowest_m;
    uint8_t *restrict is_ground = w->is_ground;
    for (int i = 0, count = w->count; i < count; i++) {
        const bool stands_out =
            (last_m[i] + negated_m[i] > drop_m) | (lowest_m[i] + negated_m[i] > rise_m);
        is_ground[i] = stands_out ? 0 : is_ground[i];
        last_m[i] = -negated_m[i];
    }
}

/// The median slope between the lowest points of squares that few buildings fill.
static float find_relief(const hg_coarse_window *w) {
    enum { SQUARE = 16, MOST = (HG_BLOCK + 2 * HG_COARSE_CONTEXT) / SQUARE };
    const int squares = w->side / SQUARE;
    float lows_m[MOST * MOST];
    hg_set_floats(lows_m, HG_COUNT(lows_m), INFINITY);
    for (int y = 0; y < w->side; y++) {
        for (int x = 0; x < w->side; x++) {
            float *low_m = &lows_m[hg_at(x / SQUARE, y / SQUARE, MOST)];
            *low_m = hg_minf(w->lowest_m[hg_at(x, y, w->side)], *low_m);
        }
    }
    float slopes[MOST * MOST];
    size_t count = 0;
    for (int i = 0; i < (squares - 1) * (squares - 1); i++) {
        const float *at_m = lows_m + hg_at(i % (squares - 1), i / (squares - 1), MOST);
        slopes[count] = hypotf(at_m[1] - *at_m, at_m[MOST] - *at_m) / (SQUARE * w->cell_m);
        count += hg_is_measured(slopes[count]);
    }
    qsort(slopes, count, sizeof *slopes, hg_compare_floats);
    return count > 0 ? slopes[count / 2] : 0;
}

void hg_cut_away_objects(const hg_coarse_window *w) {
    float *eroded_m = hg_alloc(2 * (size_t)w->count, sizeof *eroded_m);
    float *negated_m = eroded_m + w->count;
    for (int i = 0; i < w->count; i++) {
        w->is_ground[i] = hg_is_measured(w->lowest_m[i]);
        eroded_m[i] = w->opened_m[i] = hg_minf(w->lowest_m[i], INFINITY);
    }
    const float relief = find_relief(w);
    const float rise_slope = hg_maxf(RISE_SLOPE, RISE_PER_RELIEF * (relief - RISE_SLOPE));
    for (size_t i = 0; i < HG_COUNT(reaches); i++) {
        erode(w, eroded_m, i > 0 ? reaches[i - 1] : 0, reaches[i]);
        negate_inside(w, eroded_m, relief > HILLY_SLOPE, negated_m);
        erode(w, negated_m, 0, reaches[i]);
        const float reach_m = w->cell_m * (float)reaches[i];
        note_drops(w, negated_m, hg_minf(DROP_M + DROP_SLOPE * reach_m, LARGEST_DROP_M),
                   RISE_M + rise_slope * reach_m);
    }
    free(eroded_m);
}
