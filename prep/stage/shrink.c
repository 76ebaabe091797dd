#include "prep/stage/shrink.h"

#include "common/base/memory.h"
#include "common/raster/block_size.h"
#include "common/raster/tiled.h"

#include <float.h>
#include <stdlib.h>

#define HOLE FLT_MAX // in a minimum it loses to a height, and wins from HG_NO_INPUT
enum { TILE = 64 };

static hg_rect under(hg_rect rect, int factor) {
    return (hg_rect){rect.x * factor, rect.y * factor, rect.width * factor, rect.height * factor};
}

HG_VECTORIZED static void take_least(const float *restrict row_m, int count, float sign,
                                     float *restrict least_m) {
    for (int x = 0; x < count; x++) {
        const float gap = row_m[x] == HG_NO_INPUT ? HG_NO_INPUT : HOLE;
        least_m[x] = hg_minf(hg_is_measured(row_m[x]) ? sign * row_m[x] : gap, least_m[x]);
    }
}

static void shrink_row(hg_shrink_settings settings, const hg_cells *fine, int y, float *least_m,
                       const hg_cells *cells) {
    const int factor = settings.factor;
    const float sign = settings.keeps_highest ? -1 : 1;
    const hg_rect row = {cells->rect.x, y, cells->rect.width, 1};
    const hg_rect from = under(row, factor);
    hg_set_floats(least_m, (size_t)from.width, HG_NO_INPUT);
    for (int j = 0; j < factor; j++) {
        take_least(fine->heights_m + hg_rect_at(fine->rect, from.x, from.y + j), from.width, sign,
                   least_m);
    }
    const size_t first = hg_rect_at(cells->rect, row.x, y);
    const size_t middle = hg_rect_at(fine->rect, from.x + factor / 2, from.y + factor / 2);
    for (size_t x = 0; x < (size_t)row.width; x++) {
        float height_m = HG_NO_INPUT;
        for (size_t i = x * (size_t)factor; i < (x + 1) * (size_t)factor; i++) {
            height_m = hg_minf(least_m[i], height_m);
        }
        cells->heights_m[first + x] =
            height_m < HOLE ? sign * height_m : (height_m == HOLE ? NAN : HG_NO_INPUT);
        if (cells->marks) {
            cells->marks[first + x] = fine->marks[middle + x * (size_t)factor];
        }
        if (cells->classes) {
            cells->classes[first + x] = fine->classes[middle + x * (size_t)factor];
        }
    }
}

/// The tiles above ask for all bands.
static bool read_shrunk(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_shrink_settings settings = *(const hg_shrink_settings *)raster->settings;
    const int rows = hg_max(1, HG_BLOCK / settings.factor);
    float *least_m = hg_alloc(hg_at(0, settings.factor, cells->rect.width), sizeof *least_m);
    bool ok = true;
    for (int first = 0; ok && first < cells->rect.height; first += rows) {
        const hg_rect strip = {cells->rect.x, cells->rect.y + first, cells->rect.width,
                               hg_min(rows, cells->rect.height - first)};
        hg_cells *fine = hg_cells_create(under(strip, settings.factor), raster->bands);
        ok = hg_raster_read(raster->inputs[0], fine, error);
        for (int y = strip.y; ok && y < strip.y + strip.height; y++) {
            shrink_row(settings, fine, y, least_m, cells);
        }
        free(fine);
    }
    free(least_m);
    return ok;
}

static bool touches(const hg_raster *raster, hg_rect rect) {
    const hg_shrink_settings *settings = raster->settings;
    return hg_raster_touches(raster->inputs[0],
                             under(hg_rect_intersection(rect, raster->bounds), settings->factor));
}

hg_raster *hg_shrink(hg_raster *input, hg_shrink_settings settings, hg_cache *cache) {
    static const hg_stage stage = {"shrink", read_shrunk, touches};
    hg_raster *raster = hg_raster_create(&stage, input, &settings, sizeof settings);
    raster->lattice.cell_x *= settings.factor;
    raster->lattice.cell_y *= settings.factor;
    raster->bounds = hg_rect_tiles(input->bounds, settings.factor, settings.factor);
    raster = hg_tiled(raster, (hg_tiling){TILE, TILE}, cache);
    raster->is_watched = true;
    return raster;
}
