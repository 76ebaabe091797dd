#include "prep/stage/classify/bare_earth.h"

#include "common/base/memory.h"
#include "prep/stage/shrink.h"

#include <stdlib.h>
#include <string.h>

#define COARSE_M 2.0F
#define DROP_M 0.4F      // from one opening to the next, besides
#define DROP_SLOPE 0.15F // this much of the opening's reach, but at most
#define LARGEST_DROP_M 2.5F
#define GENTLE_SLOPE 0.15F
#define KINK 0.15F // the change of slope that is still no step
#define WALL_SLOPE 1.2F
enum { CONTEXT = 64 }; ///< coarse cells around a block

static const int reaches[] = {1, 2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48}; ///< of the openings

typedef struct {
    int side, count;
    float cell_m;
    float *lowest_m;
    uint8_t *is_ground;
    float *scratch_m;
} coarse_window;

static int factor_of(float cell_m) {
    return 1 << hg_clamp((int)lrintf(log2f(COARSE_M / cell_m)), 0, 3);
}

hg_raster *hg_lowest_points(hg_raster *surface, float cell_m, hg_cache *cache) {
    return hg_shrink(surface, (hg_shrink_settings){factor_of(cell_m), false}, cache);
}

HG_VECTORIZED static void least_of_three(const float *a, const float *b, const float *c,
                                         size_t count, float *restrict least) {
    for (size_t i = 0; i < count; i++) {
        least[i] = hg_minf(hg_minf(a[i], c[i]), b[i]);
    }
}

/// Takes the least within `reach`, of values that already are the least within `done`.
static void erode(const coarse_window *w, float *values, int done, int reach) {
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

/// A square that lies mostly outside the input would fit on any roof at its edge.
HG_VECTORIZED static void negate_inside(const coarse_window *w, const float *restrict eroded_m,
                                        float *restrict negated_m) {
    const float *lowest_m = w->lowest_m;
    for (int i = 0, count = w->count; i < count; i++) {
        const float value_m = -eroded_m[i];
        negated_m[i] = (lowest_m[i] != HG_NO_INPUT) & hg_is_measured(value_m) ? value_m : INFINITY;
    }
}

HG_VECTORIZED static void note_drops(const float *restrict negated_m, int count, float drop_m,
                                     float *restrict last_m, uint8_t *restrict is_ground) {
    for (int i = 0; i < count; i++) {
        is_ground[i] = last_m[i] + negated_m[i] > drop_m ? 0 : is_ground[i];
        last_m[i] = -negated_m[i];
    }
}

static void cut_away_objects(const coarse_window *w) {
    float *eroded_m = hg_alloc(3 * (size_t)w->count, sizeof *eroded_m);
    float *last_m = eroded_m + w->count;
    float *negated_m = last_m + w->count;
    for (int i = 0; i < w->count; i++) {
        w->is_ground[i] = hg_is_measured(w->lowest_m[i]);
        eroded_m[i] = last_m[i] = hg_minf(w->lowest_m[i], INFINITY);
    }
    for (size_t i = 0; i < HG_COUNT(reaches); i++) {
        erode(w, eroded_m, i > 0 ? reaches[i - 1] : 0, reaches[i]);
        negate_inside(w, eroded_m, negated_m);
        erode(w, negated_m, 0, reaches[i]);
        const float drop_m = DROP_M + DROP_SLOPE * w->cell_m * (float)reaches[i];
        note_drops(negated_m, w->count, hg_minf(drop_m, LARGEST_DROP_M), last_m, w->is_ground);
    }
    free(eroded_m);
}

/// From `from` to the next cell, which is level with it, or goes on as the slope did and does.
static bool is_walkable(const coarse_window *w, int from, int step) {
    const float *at_m = w->lowest_m + from;
    const float slope = (at_m[step] - *at_m) / w->cell_m;
    return fabsf(slope) < GENTLE_SLOPE || (fabsf(slope) < WALL_SLOPE && w->is_ground[from - step] &&
                                           fabsf(slope - (*at_m - at_m[-step]) / w->cell_m) < KINK);
}

static void regain_ground(const coarse_window *w) {
    const int steps[] = {-1, 1, -w->side, w->side};
    int *stack = hg_alloc((size_t)w->count, sizeof *stack);
    int count = 0;
    for (int i = w->side; i < w->count - w->side; i++) {
        const uint8_t *at = w->is_ground + i;
        stack[count] = i;
        count += *at & !(at[-1] & at[1] & at[-w->side] & at[w->side]);
    }
    while (count > 0) {
        const int from = stack[--count];
        const int x = from % w->side;
        const bool is_inner =
            x > 0 && x < w->side - 1 && from >= w->side && from < w->count - w->side;
        for (size_t j = 0; is_inner && j < HG_COUNT(steps); j++) {
            if (!w->is_ground[from + steps[j]] && is_walkable(w, from, steps[j])) {
                w->is_ground[from + steps[j]] = true;
                stack[count++] = from + steps[j];
            }
        }
    }
    free(stack);
}

/// Fills NaN from the means of ever larger squares.
// NOLINTNEXTLINE(misc-no-recursion): the side halves
static void interpolate(float *values_m, int side) {
    if (side == 1) {
        values_m[0] = isnan(values_m[0]) ? 0 : values_m[0];
        return;
    }
    const int half = (side + 1) / 2;
    float *means_m = hg_alloc(hg_at(0, half, half), sizeof *means_m);
    for (int y = 0; y < half; y++) {
        for (int x = 0; x < half; x++) {
            float sum_m = 0;
            float count = 0;
            for (int i = 0; i < 4; i++) {
                const float value_m = values_m[hg_at(hg_min(2 * x + i % 2, side - 1),
                                                     hg_min(2 * y + i / 2, side - 1), side)];
                sum_m += isnan(value_m) ? 0 : value_m;
                count += isnan(value_m) ? 0 : 1;
            }
            means_m[hg_at(x, y, half)] = count > 0 ? sum_m / count : NAN;
        }
    }
    interpolate(means_m, half);
    for (int y = 0; y < side; y++) {
        const float *near_m = means_m + hg_at(0, y / 2, half);
        const float *far_m =
            means_m + hg_at(0, hg_clamp(y / 2 + 2 * (y % 2) - 1, 0, half - 1), half);
        for (int x = 0; x < side; x++) {
            const int other = hg_clamp(x / 2 + 2 * (x % 2) - 1, 0, half - 1);
            float *value_m = values_m + hg_at(x, y, side);
            if (isnan(*value_m)) {
                *value_m =
                    (9 * near_m[x / 2] + 3 * (near_m[other] + far_m[x / 2]) + far_m[other]) / 16;
            }
        }
    }
    free(means_m);
}

/// A lowest point lies at the low side of its cell, so the slope is added again, by half.
static float middle_of(const coarse_window *w, int x, int y) {
    const float *at_m = w->lowest_m + hg_at(x, y, w->side);
    const float east_m = hg_maxf(hg_maxf(at_m[-1], at_m[1]) - *at_m, 0);
    const float south_m = hg_maxf(hg_maxf(at_m[-w->side], at_m[w->side]) - *at_m, 0);
    return *at_m + (east_m + south_m) / 2;
}

HG_VECTORIZED static void enlarge(const coarse_window *w, int factor, float *ground_m) {
    const int first = CONTEXT - HG_HALO / factor - 1;
    const int count = HG_WINDOW / factor + 2;
    float *rows_m = hg_alloc(hg_at(0, count, HG_WINDOW), sizeof *rows_m);
    int cells[HG_WINDOW];
    float shares[HG_WINDOW];
    for (int i = 0; i < HG_WINDOW; i++) {
        const float place = ((float)i + 0.5F) / (float)factor + 0.5F;
        cells[i] = hg_min((int)place, count - 2);
        shares[i] = place - (float)cells[i];
    }
    for (int y = 0; y < count; y++) {
        float middles_m[HG_WINDOW + 2];
        for (int x = 0; x < count; x++) {
            middles_m[x] = factor > 1 ? middle_of(w, first + x, first + y)
                                      : w->lowest_m[hg_at(first + x, first + y, w->side)];
        }
        for (int x = 0; x < HG_WINDOW; x++) {
            rows_m[hg_at(x, y, HG_WINDOW)] =
                hg_mixf(middles_m[cells[x]], middles_m[cells[x] + 1], shares[x]);
        }
    }
    for (int y = 0; y < HG_WINDOW; y++) {
        const float *north_m = rows_m + hg_at(0, cells[y], HG_WINDOW);
        for (int x = 0; x < HG_WINDOW; x++) {
            ground_m[hg_at(x, y, HG_WINDOW)] =
                hg_mixf(north_m[x], north_m[x + HG_WINDOW], shares[y]);
        }
    }
    free(rows_m);
}

bool hg_estimate_ground(const hg_raster *lowest, float cell_m, hg_block_id block, float *ground_m,
                        hg_error *error) {
    const int factor = factor_of(cell_m);
    const hg_rect rect =
        hg_rect_grown(hg_rect_tiles(hg_block_rect(block), factor, factor), CONTEXT);
    hg_cells *cells = hg_cells_create(rect, lowest->bands);
    const int count = rect.width * rect.height;
    const coarse_window w = {rect.width,
                             count,
                             cell_m * (float)factor,
                             cells->heights_m,
                             hg_alloc((size_t)count, 1),
                             hg_alloc((size_t)count, sizeof(float))};
    const bool ok = hg_raster_read(lowest, cells, error);
    if (ok) {
        for (int i = 0; cells->classes && i < count; i++) { // an earlier run knew more
            const hg_class class = cells->classes[i];
            const bool is_object =
                class != HG_CLASS_NONE && class != HG_CLASS_GROUND && class != HG_CLASS_WATER;
            w.lowest_m[i] = is_object ? NAN : w.lowest_m[i];
        }
        cut_away_objects(&w);
        regain_ground(&w);
        for (int i = 0; i < count; i++) {
            w.lowest_m[i] = w.is_ground[i] ? w.lowest_m[i] : NAN;
        }
        interpolate(w.lowest_m, w.side);
        enlarge(&w, factor, ground_m);
    }
    free(w.scratch_m);
    free(w.is_ground);
    free(cells);
    return ok;
}
