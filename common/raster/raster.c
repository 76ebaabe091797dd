#include "common/raster/raster.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

hg_raster *hg_raster_create(const hg_stage *stage, hg_raster *input, const void *settings,
                            size_t settings_bytes) {
    hg_raster *raster = hg_alloc(1, sizeof *raster);
    *raster =
        (hg_raster){stage, .settings = hg_alloc(settings_bytes, 1), settings_bytes, .users = 1};
    if (settings) {
        memcpy(raster->settings, settings, settings_bytes);
    }
    if (input) {
        raster->lattice = input->lattice;
        raster->name = input->name;
        hg_raster_add_input(raster, input);
    }
    return raster;
}

void hg_raster_add_input(hg_raster *raster, hg_raster *input) {
    HG_APPEND(raster->inputs, raster->input_count, input);
    raster->bounds = hg_rect_union(raster->bounds, input->bounds);
    raster->bands |= input->bands;
}

hg_raster *hg_raster_share(hg_raster *raster) {
    atomic_fetch_add(&raster->users, 1);
    return raster;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the pipeline
void hg_raster_release(hg_raster *raster) {
    if (!raster || atomic_fetch_sub(&raster->users, 1) > 1) {
        return;
    }
    if (raster->stage->finish) {
        raster->stage->finish(raster);
    }
    for (int i = 0; i < raster->input_count; i++) {
        hg_raster_release(raster->inputs[i]);
    }
    free(raster->inputs);
    free(raster->settings);
    free(raster->state);
    free(raster);
}

bool hg_raster_touches(const hg_raster *raster, hg_rect rect) {
    if (raster->is_watched) {
        hg_extend_reach(hg_lattice_box(raster->lattice, rect));
    }
    return hg_rects_overlap(raster->bounds, rect) &&
           (!raster->stage->touches || raster->stage->touches(raster, rect));
}

bool hg_touches_first_input(const hg_raster *raster, hg_rect rect) {
    return hg_raster_touches(raster->inputs[0], rect);
}

bool hg_raster_read(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const bool is_touched = hg_raster_touches(raster, cells->rect);
    if (!is_touched || !hg_rect_contains(raster->bounds, cells->rect)) {
        hg_cells_clear(cells);
    }
    hg_cells own = *cells;
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        if (own.planes[band] && !hg_has_band(raster->bands, band)) {
            memset(own.planes[band], 0, hg_rect_cells(own.rect) * hg_cell_bytes(1U << band));
            own.planes[band] = NULL;
        }
    }
    return !is_touched || raster->stage->read(raster, &own, error);
}

bool hg_read_heights(const hg_raster *raster, hg_rect rect, float *heights_m, hg_error *error) {
    hg_cells cells = {rect};
    cells.heights_m = heights_m;
    return hg_raster_read(raster, &cells, error);
}

// NOLINTNEXTLINE(misc-no-recursion)
hg_stamp hg_raster_stamp(const hg_raster *raster, hg_box reach) {
    hg_stamp stamp = raster->stage->stamp ? raster->stage->stamp(raster, reach) : 0;
    for (int i = 0; i < raster->input_count; i++) {
        const hg_stamp input = hg_raster_stamp(raster->inputs[i], reach);
        stamp = input ? HG_STAMP(stamp, input) : stamp;
    }
    if (!stamp) { // so that a file far away changes nothing
        return 0;
    }
    stamp = HG_STAMP(hg_stamp_text(stamp, raster->stage->name), raster->lattice);
    return hg_stamp_bytes(stamp, raster->settings, raster->settings_bytes);
}
