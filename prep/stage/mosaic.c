#include "prep/stage/mosaic.h"

#include <stdlib.h>

static inline bool says_more(hg_overlap_rule rule, float have_m, float offer_m) {
    const bool is_open =
        (have_m == HG_NO_INPUT) | ((rule == HG_FILL_HOLES) & !hg_is_measured(have_m));
    return is_open & (offer_m != HG_NO_INPUT);
}

HG_VECTORIZED static void lay_under(hg_overlap_rule rule, const hg_cells *lower,
                                    const hg_cells *cells) {
    const hg_rect rect = lower->rect;
    for (int y = 0; y < rect.height; y++) {
        const size_t from = hg_at(0, y, rect.width);
        const size_t to = hg_rect_at(cells->rect, rect.x, rect.y + y);
        const float *offers_m = lower->heights_m + from;
        float *row_m = cells->heights_m + to;
        for (size_t x = 0; cells->marks && x < (size_t)rect.width; x++) {
            cells->marks[to + x] = says_more(rule, row_m[x], offers_m[x]) ? lower->marks[from + x]
                                                                          : cells->marks[to + x];
        }
        for (int x = 0; x < rect.width; x++) {
            row_m[x] = says_more(rule, row_m[x], offers_m[x]) ? offers_m[x] : row_m[x];
        }
    }
}

static bool read_mosaic(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    bool is_begun = false;
    bool ok = true;
    for (int i = 0; ok && i < raster->input_count; i++) {
        const hg_raster *input = raster->inputs[i];
        if (!hg_raster_touches(input, cells->rect)) {
            continue;
        }
        hg_cells *lower = is_begun
                              ? hg_cells_create(hg_rect_intersection(input->bounds, cells->rect),
                                                hg_bands_of(cells))
                              : NULL;
        ok = hg_raster_read(input, lower ? lower : cells, error);
        if (ok && lower) {
            lay_under(*(const hg_overlap_rule *)raster->settings, lower, cells);
        }
        free(lower);
        is_begun = true;
    }
    return ok;
}

static bool touches_any(const hg_raster *raster, hg_rect rect) {
    for (int i = 0; i < raster->input_count; i++) {
        if (hg_raster_touches(raster->inputs[i], rect)) {
            return true;
        }
    }
    return false;
}

hg_raster *hg_mosaic_add(hg_raster *mosaic, hg_raster *raster, hg_overlap_rule rule) {
    static const hg_stage stage = {"mosaic", read_mosaic, touches_any};
    if (!mosaic) {
        return hg_raster_create(&stage, raster, &rule, sizeof rule);
    }
    hg_raster_add_input(mosaic, raster);
    return mosaic;
}
