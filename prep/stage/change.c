#include "prep/stage/change.h"

#include "common/base/memory.h"

#include <stdlib.h>

enum { SAMPLES_A_SIDE = 300, LEAST_SAMPLES = 50 };
enum { PARTS = 3 }; ///< the densest third is taken for what did not change

static hg_mark mark_of(hg_mark later, hg_mark earlier) {
    if (later == HG_OUTSIDE || earlier == HG_OUTSIDE) {
        return HG_OUTSIDE;
    }
    if (later == HG_WATER) {
        return HG_WATER;
    }
    return later == HG_MEASURED && earlier == HG_MEASURED ? HG_MEASURED : HG_FILLED;
}

static bool read_change(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    // Pictures go by class, and so show what was not measured.
    static const uint8_t classes[HG_MARK_COUNT] = {HG_CLASS_GROUND, HG_CLASS_OTHER, HG_CLASS_WATER,
                                                   HG_CLASS_NONE};
    hg_cells *later = hg_cells_create(cells->rect, HG_MARKED_HEIGHTS);
    hg_cells *earlier = hg_cells_create(cells->rect, HG_MARKED_HEIGHTS);
    const bool ok = hg_raster_read(raster->inputs[0], later, error) &&
                    hg_raster_read(raster->inputs[1], earlier, error);
    for (size_t i = 0; ok && i < hg_rect_cells(cells->rect); i++) {
        const bool is_wet = later->marks[i] == HG_WATER || earlier->marks[i] == HG_WATER;
        const hg_mark mark = mark_of(later->marks[i], earlier->marks[i]);
        const float change_m = is_wet ? 0 : later->heights_m[i] - earlier->heights_m[i];
        later->heights_m[i] = mark == HG_OUTSIDE ? HG_NO_INPUT : change_m;
        later->marks[i] = (uint8_t)mark;
        if (cells->classes) {
            cells->classes[i] = classes[mark];
        }
    }
    hg_cells_copy(later, cells);
    free(earlier);
    free(later);
    return ok;
}

static bool touches_both(const hg_raster *raster, hg_rect rect) {
    return hg_raster_touches(raster->inputs[0], rect) && hg_raster_touches(raster->inputs[1], rect);
}

hg_raster *hg_change(hg_raster *later, hg_raster *earlier) {
    static const hg_stage stage = {"change", read_change, touches_both};
    hg_raster *raster = hg_raster_create(&stage, later, NULL, 0);
    hg_raster_add_input(raster, earlier);
    raster->bounds = later->bounds;
    raster->bands = HG_MARKED_HEIGHTS | 1U << HG_CLASSES;
    return raster;
}

/// The median would follow a forest that grew.
double hg_common_offset(float *samples_m, size_t count) {
    if (count < LEAST_SAMPLES) {
        return (double)NAN;
    }
    qsort(samples_m, count, sizeof *samples_m, hg_compare_floats);
    const size_t span = count / PARTS;
    size_t best = 0;
    for (size_t i = 1; i + span < count; i++) {
        best = samples_m[i + span] - samples_m[i] < samples_m[best + span] - samples_m[best] ? i
                                                                                             : best;
    }
    return round((double)samples_m[best + span / 2] * 1000) / 1000 + 0.0;
}

bool hg_find_offset(const hg_raster *change, double *offset_m, hg_error *error) {
    const hg_rect all = change->bounds;
    float *samples_m = hg_alloc((size_t)SAMPLES_A_SIDE * SAMPLES_A_SIDE, sizeof *samples_m);
    size_t count = 0;
    hg_cells *row = hg_cells_create(hg_raster_rows(change, 0, 1), HG_MARKED_HEIGHTS);
    bool ok = true;
    for (; ok && row->rect.y < all.y + all.height;
         row->rect.y += hg_ceil_div(all.height, SAMPLES_A_SIDE)) {
        ok = hg_raster_read(change, row, error);
        for (int x = 0; ok && x < all.width; x += hg_ceil_div(all.width, SAMPLES_A_SIDE)) {
            if (row->marks[x] == HG_MEASURED) {
                samples_m[count++] = row->heights_m[x];
            }
        }
    }
    *offset_m = hg_common_offset(samples_m, count);
    free(row);
    free(samples_m);
    return ok;
}
