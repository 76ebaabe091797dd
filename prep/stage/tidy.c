#include "prep/stage/tidy.h"

#include "common/base/memory.h"
#include "common/raster/filters.h"

#include <stdlib.h>
#include <string.h>

#define PLANE_M 0.4F  // a cell this near the line through the next two is part of a roof
#define DETOUR_M 0.3F // what a cell of distance counts for, when a wall's cell looks for its side
#define JAG_M 0.6F    // a ridge stands less far from the median around it
#define LEAST_WALL_M 1.0F
#define CROWN_BLUR_M 1.3F
#define RIM_COVER 0.3F // a crown rises from where trees cover this share, to
#define TOP_COVER 1.0F
#define LEAST_CROWN_M 0.5F
enum { SNAP_REACH = 2, ROOF_MARGIN = SNAP_REACH + 3, LARGEST_BLUR = 16 };

static bool is_built(hg_class kind) {
    return kind == HG_CLASS_BUILDING || kind == HG_CLASS_BRIDGE;
}

static bool is_in_line(const float *at_m, ptrdiff_t step) {
    return fabsf(at_m[0] - 2 * at_m[step] + at_m[2 * step]) < PLANE_M ||
           fabsf(at_m[0] - 2 * at_m[-step] + at_m[-2 * step]) < PLANE_M;
}

/// A cell on a wall is a mix of roof and street. It takes the height of whichever is nearer.
static float snap(const float *at_m, const uint8_t *is_sound, ptrdiff_t width) {
    float best_m = *at_m;
    float least_m = INFINITY;
    for (ptrdiff_t y = -SNAP_REACH; y <= SNAP_REACH; y++) {
        for (ptrdiff_t x = -SNAP_REACH; x <= SNAP_REACH; x++) {
            const float apart_m =
                fabsf(at_m[y * width + x] - *at_m) + DETOUR_M * sqrtf((float)(x * x + y * y));
            if (is_sound[y * width + x] && apart_m < least_m) {
                least_m = apart_m;
                best_m = at_m[y * width + x];
            }
        }
    }
    return best_m;
}

static float middle_of(float a, float b, float c) {
    return hg_clampf(a, hg_minf(b, c), hg_maxf(b, c));
}

static float median_around(const float *at_m, ptrdiff_t width) {
    float low_m = -INFINITY, high_m = INFINITY, middles_m[3];
    for (ptrdiff_t y = -1; y <= 1; y++) {
        const float *row_m = at_m + y * width;
        low_m = hg_maxf(low_m, hg_minf(hg_minf(row_m[-1], row_m[0]), row_m[1]));
        high_m = hg_minf(high_m, hg_maxf(hg_maxf(row_m[-1], row_m[0]), row_m[1]));
        middles_m[y + 1] = middle_of(row_m[-1], row_m[0], row_m[1]);
    }
    return middle_of(low_m, high_m, middle_of(middles_m[0], middles_m[1], middles_m[2]));
}

static void set_cell(const hg_cells *w, size_t i, float height_m, hg_class kind) {
    const hg_mark dry =
        height_m == w->heights_m[i] && w->marks[i] != HG_WATER ? w->marks[i] : HG_FILLED;
    w->marks[i] = (uint8_t)(kind == HG_CLASS_WATER ? HG_WATER : dry);
    w->heights_m[i] = height_m;
    w->classes[i] = (uint8_t)kind;
}

static void clear_cell(const hg_cells *w, size_t i) {
    set_cell(w, i, w->ground_m[i], w->below[i]);
}

static void clean_roofs(const hg_cells *w, float *snapped_m) {
    const ptrdiff_t width = w->rect.width;
    const size_t count = hg_rect_cells(w->rect);
    const size_t first = (size_t)(SNAP_REACH * (width + 1));
    uint8_t *is_sound = hg_alloc_zero(count, 1);
    for (size_t i = first; i < count - first; i++) {
        is_sound[i] = is_in_line(w->heights_m + i, 1) && is_in_line(w->heights_m + i, width);
    }
    memcpy(snapped_m, w->heights_m, count * sizeof *snapped_m);
    for (size_t i = first; i < count - first; i++) {
        if (!is_sound[i] && is_built(w->classes[i])) {
            snapped_m[i] = snap(w->heights_m + i, is_sound + i, width);
        }
    }
    for (size_t i = first; i < count - first; i++) {
        const float median_m = median_around(snapped_m + i, width);
        const bool is_jag = hg_is_measured(median_m) && fabsf(median_m - snapped_m[i]) > JAG_M;
        const float height_m = is_jag ? median_m : snapped_m[i];
        const bool stands = height_m > w->ground_m[i] + LEAST_WALL_M;
        if (w->classes[i] == HG_CLASS_BUILDING && !stands) {
            clear_cell(w, i);
        } else if (is_built(w->classes[i])) {
            set_cell(w, i, hg_maxf(height_m, w->ground_m[i]), w->classes[i]);
        } else if (w->classes[i] == HG_CLASS_GROUND && is_jag &&
                   height_m > w->ground_m[i] + 2 * LEAST_WALL_M) {
            set_cell(w, i, height_m, HG_CLASS_BUILDING);
        }
    }
    free(is_sound);
}

static void tidy_window(const hg_cells *w, int reach) {
    const size_t count = hg_rect_cells(w->rect);
    const size_t width = (size_t)w->rect.width;
    float *tops_m = hg_alloc(3 * count, sizeof *tops_m);
    float *cover = tops_m + count;
    float *scratch = cover + count;
    for (size_t i = 0; i < count; i++) {
        const bool is_tree = w->classes[i] == HG_CLASS_TREE;
        tops_m[i] = is_tree ? hg_maxf(w->heights_m[i] - w->ground_m[i], 0) : 0;
        if (is_tree) {
            clear_cell(w, i);
        }
    }
    clean_roofs(w, scratch);
    hg_negate_most(tops_m, count, width, scratch);
    hg_negate_most(tops_m, count, width, scratch);
    for (size_t i = 0; i < count; i++) {
        cover[i] = tops_m[i] > 0 ? 1.0F : 0.0F;
    }
    hg_blur(tops_m, count, width, (size_t)reach, scratch);
    hg_blur(cover, count, width, (size_t)reach, scratch);
    for (size_t i = 0; i < count; i++) {
        const float rise = hg_clampf((cover[i] - RIM_COVER) / (TOP_COVER - RIM_COVER), 0, 1);
        const float crown_m = rise > 0 ? tops_m[i] / cover[i] * rise * (2 - rise) : 0;
        if (crown_m > LEAST_CROWN_M && !is_built(w->classes[i]) && w->marks[i] != HG_OUTSIDE) {
            set_cell(w, i, w->ground_m[i] + crown_m, HG_CLASS_TREE);
        }
    }
    free(tops_m);
}

static bool read_tidy(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const int reach = *(const int *)raster->settings;
    const int margin = hg_max(2 * reach + 2, ROOF_MARGIN) + 1;
    hg_cells *window =
        hg_cells_create(hg_rect_grown(cells->rect, margin), raster->inputs[0]->bands);
    const bool ok = hg_raster_read(raster->inputs[0], window, error);
    if (ok) {
        tidy_window(window, reach);
        hg_cells_copy(window, cells);
    }
    free(window);
    return ok;
}

hg_raster *hg_tidy(hg_raster *input, float cell_m) {
    static const hg_stage stage = {"tidy", read_tidy, hg_touches_first_input};
    const int reach = hg_clamp((int)lrintf(CROWN_BLUR_M / cell_m), 1, LARGEST_BLUR);
    return hg_raster_create(&stage, input, &reach, sizeof reach);
}
