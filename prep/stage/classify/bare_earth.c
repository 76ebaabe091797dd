#include "prep/stage/classify/bare_earth.h"

#include "common/base/memory.h"
#include "common/raster/regions.h"
#include "prep/stage/shrink.h"

#include <stdlib.h>
#include <string.h>

#define COARSE_M 2.0F
#define DROP_M 0.4F      // from one opening to the next, besides
#define DROP_SLOPE 0.15F // this much of the opening's reach, but at most
#define LARGEST_DROP_M 2.5F
#define RISE_M 0.4F          // above an opening, besides
#define RISE_SLOPE 0.02F     // this much of its reach in level land, and
#define RISE_PER_RELIEF 3.0F // more where the land itself has slopes
#define GENTLE_SLOPE 0.15F
#define KINK 0.15F // the change of slope that is still no step
#define HILL_KINK 0.25F
#define WALL_SLOPE 1.2F
#define ROOF_SLOPE 0.6F
#define RAMP_M 12.0F   // what only one way of this width leads to, and has
#define DECK_M2 250.0F // this size, is a roof
#define RAISED_M 2.0F
enum { CONTEXT = 64 }; ///< coarse cells around a block

static const int reaches[] = {1, 2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48}; ///< of the openings

typedef struct {
    int side, count;
    float cell_m;
    float *lowest_m;
    uint8_t *is_ground;
    float *scratch_m;
    float *opened_m; ///< by the largest opening so far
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

HG_VECTORIZED static void note_drops(const coarse_window *w, const float *restrict negated_m,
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
static float find_relief(const coarse_window *w) {
    enum { SQUARE = 16, MOST = (HG_BLOCK + 2 * CONTEXT) / SQUARE };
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

static void cut_away_objects(const coarse_window *w) {
    float *eroded_m = hg_alloc(2 * (size_t)w->count, sizeof *eroded_m);
    float *negated_m = eroded_m + w->count;
    for (int i = 0; i < w->count; i++) {
        w->is_ground[i] = hg_is_measured(w->lowest_m[i]);
        eroded_m[i] = w->opened_m[i] = hg_minf(w->lowest_m[i], INFINITY);
    }
    const float rise_slope = hg_maxf(RISE_SLOPE, RISE_PER_RELIEF * (find_relief(w) - RISE_SLOPE));
    for (size_t i = 0; i < HG_COUNT(reaches); i++) {
        erode(w, eroded_m, i > 0 ? reaches[i - 1] : 0, reaches[i]);
        negate_inside(w, eroded_m, negated_m);
        erode(w, negated_m, 0, reaches[i]);
        const float reach_m = w->cell_m * (float)reaches[i];
        note_drops(w, negated_m, hg_minf(DROP_M + DROP_SLOPE * reach_m, LARGEST_DROP_M),
                   RISE_M + rise_slope * reach_m);
    }
    free(eroded_m);
}

/// From `from` to the next cell, which is level with it, or on the slope behind it or before it.
/// On low ground, uneven slopes are mostly sheds and shrubs.
static bool is_walkable(const coarse_window *w, int from, int step) {
    const float *at_m = w->lowest_m + from;
    const float slope = (at_m[step] - *at_m) / w->cell_m;
    const float behind = (*at_m - at_m[-step]) / w->cell_m;
    const float before = (at_m[2 * (ptrdiff_t)step] - at_m[step]) / w->cell_m;
    const bool is_on_hill = *at_m - w->opened_m[from] > RAISED_M;
    const float kink = is_on_hill ? HILL_KINK : KINK;
    return fabsf(slope) < GENTLE_SLOPE ||
           (fabsf(slope) < WALL_SLOPE && w->is_ground[from - step] &&
            fabsf(slope - behind) < kink) ||
           (is_on_hill && fabsf(slope) < ROOF_SLOPE && fabsf(slope - before) < KINK);
}

typedef struct {
    int cells;
    hg_rect access;
} plateau;

/// Of the raised cells that were regained, gives up those of a parking deck. A dike meets other
/// ground all along, and a viaduct at both ends.
static void give_up_decks(const coarse_window *w, const uint8_t *is_raised) {
    const int steps[] = {-1, 1, -w->side, w->side};
    hg_regions regions = hg_find_regions(is_raised, w->side, w->side);
    plateau *plateaus = hg_alloc_zero((size_t)regions.count, sizeof *plateaus);
    for (int i = 0; i < regions.run_count; i++) {
        const hg_stretch run = regions.runs[i];
        plateau *p = &plateaus[regions.region_of[i]];
        p->cells += run.to - run.from;
        for (int x = run.from; run.y > 0 && run.y < w->side - 1 && x < run.to; x++) {
            const int at = run.y * w->side + x;
            for (size_t j = 0; j < HG_COUNT(steps); j++) {
                const int next = at + steps[j];
                if (w->is_ground[next] && !is_raised[next] &&
                    fabsf(w->lowest_m[next] - w->lowest_m[at]) < 2 * GENTLE_SLOPE * w->cell_m) {
                    p->access = hg_rect_union(p->access, (hg_rect){x, run.y, 1, 1});
                }
            }
        }
    }
    for (int i = 0; i < regions.run_count; i++) {
        const hg_stretch run = regions.runs[i];
        const plateau p = plateaus[regions.region_of[i]];
        if ((float)hg_max(p.access.width, p.access.height) * w->cell_m <= RAMP_M &&
            (float)p.cells * w->cell_m * w->cell_m > DECK_M2) {
            memset(w->is_ground + hg_at(run.from, run.y, w->side), false,
                   (size_t)(run.to - run.from));
        }
    }
    free(plateaus);
    hg_regions_free(&regions);
}

static void regain_ground(const coarse_window *w) {
    uint8_t *is_raised = hg_alloc_zero((size_t)w->count, 1);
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
            x > 1 && x < w->side - 2 && from >= 2 * w->side && from < w->count - 2 * w->side;
        for (size_t j = 0; is_inner && j < HG_COUNT(steps); j++) {
            if (!w->is_ground[from + steps[j]] && is_walkable(w, from, steps[j])) {
                const int next = from + steps[j];
                w->is_ground[next] = true;
                is_raised[next] = w->lowest_m[next] - w->opened_m[next] > RAISED_M;
                stack[count++] = next;
            }
        }
    }
    give_up_decks(w, is_raised);
    free(is_raised);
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

/// A lowest point lies at the low side of its cell, and so stands for the middle only with the
/// slope.
static float middle_of(const coarse_window *w, int x, int y) {
    const float *at_m = w->lowest_m + hg_at(x, y, w->side);
    return *at_m + (fabsf(at_m[1] - at_m[-1]) + fabsf(at_m[w->side] - at_m[-w->side])) / 4;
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
                             hg_alloc((size_t)count, sizeof(float)),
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
    free(w.opened_m);
    free(w.scratch_m);
    free(w.is_ground);
    free(cells);
    return ok;
}
