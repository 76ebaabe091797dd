#include "prep/stage/classify/bare_earth.h"

#include "common/base/memory.h"
#include "prep/stage/classify/coarse_window.h"
#include "prep/stage/shrink.h"

#include <stdlib.h>

#define COARSE_M 2.0F

static int factor_of(float cell_m) {
    return 1 << hg_clamp((int)lrintf(log2f(COARSE_M / cell_m)), 0, 3);
}

hg_raster *hg_lowest_points(hg_raster *surface, float cell_m, hg_cache *cache) {
    return hg_shrink(surface, (hg_shrink_settings){factor_of(cell_m), false}, cache);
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
static float middle_of(const hg_coarse_window *w, int x, int y) {
    const float *at_m = w->lowest_m + hg_at(x, y, w->side);
    float middle_m = *at_m;
    for (ptrdiff_t step = 1; step <= w->side; step += w->side - 1) {
        const float crest_m = *at_m - hg_maxf(at_m[-step], at_m[step]);
        middle_m += hg_maxf(fabsf(at_m[step] - at_m[-step]) / 4, crest_m);
    }
    return middle_m;
}

/// Leaves NaN where the ground is not known. Past the input's edge a slope goes on for a cell, or
/// it would level off in the last ones.
static void keep_ground(const hg_coarse_window *w) {
    const int steps[] = {-1, 1, -w->side, w->side};
    for (int i = 0; i < w->count; i++) {
        const bool is_past_edge =
            w->lowest_m[i] == HG_NO_INPUT && i >= 2 * w->side && i < w->count - 2 * w->side;
        w->lowest_m[i] = w->is_ground[i] ? w->lowest_m[i] : NAN;
        for (size_t j = 0; is_past_edge && j < HG_COUNT(steps); j++) {
            if (w->is_ground[i + steps[j]] && w->is_ground[i + 2 * steps[j]]) {
                w->lowest_m[i] = 2 * w->lowest_m[i + steps[j]] - w->lowest_m[i + 2 * steps[j]];
            }
        }
    }
}

HG_VECTORIZED static void enlarge(const hg_coarse_window *w, int factor, float *ground_m) {
    const int first = HG_COARSE_CONTEXT - HG_HALO / factor - 1;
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
        hg_rect_grown(hg_rect_tiles(hg_block_rect(block), factor, factor), HG_COARSE_CONTEXT);
    hg_cells *cells = hg_cells_create(rect, lowest->bands);
    const int count = rect.width * rect.height;
    const hg_coarse_window w = {rect.width,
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
        hg_cut_away_objects(&w);
        hg_regain_ground(&w);
        keep_ground(&w);
        interpolate(w.lowest_m, w.side);
        enlarge(&w, factor, ground_m);
    }
    free(w.opened_m);
    free(w.scratch_m);
    free(w.is_ground);
    free(cells);
    return ok;
}
