#include "prep/stage/classify/refine.h"

#include "common/base/memory.h"
#include "prep/stage/classify/scene.h"

#include <stdlib.h>

/// Of the four coarse cells around fine cell (x, y). Water is left to the cell's own mark.
static size_t most_alike(const hg_cells *coarse, int factor, int x, int y, float height_m) {
    const int west = hg_floor_div(x - factor / 2, factor);
    const int north = hg_floor_div(y - factor / 2, factor);
    size_t best = hg_rect_at(coarse->rect, hg_floor_div(x, factor), hg_floor_div(y, factor));
    float least_m = INFINITY;
    for (int i = 0; i < 4; i++) {
        const size_t at = hg_rect_at(coarse->rect, west + i % 2, north + i / 2);
        const float apart_m = fabsf(coarse->heights_m[at] - height_m);
        if (apart_m < least_m && coarse->classes[at] != HG_CLASS_WATER) {
            least_m = apart_m;
            best = at;
        }
    }
    return best;
}

static void refine_cell(const hg_cells *coarse, size_t from, const hg_cells *cells, size_t i) {
    const hg_class found = coarse->classes[from];
    const hg_class kind = hg_class_within((uint8_t)found, cells->marks[i]);
    cells->classes[i] = (uint8_t)kind;
    if (cells->ground_m) {
        cells->ground_m[i] = kind == found && kind != HG_CLASS_WATER && kind != HG_CLASS_NONE
                                 ? hg_minf(coarse->ground_m[from], cells->heights_m[i])
                                 : cells->heights_m[i];
    }
    if (cells->below) {
        cells->below[i] = kind == found ? coarse->below[from] : (uint8_t)kind;
    }
}

/// The tiles above ask for all bands.
static bool read_refined(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const int factor = *(const int *)raster->settings;
    const hg_rect rect = cells->rect;
    hg_cells *coarse =
        hg_cells_create(hg_rect_grown(hg_rect_tiles(rect, factor, factor), 1), raster->bands);
    const bool ok = hg_raster_read(raster->inputs[0], cells, error) &&
                    hg_raster_read(raster->inputs[1], coarse, error);
    for (int y = rect.y; ok && y < rect.y + rect.height; y++) {
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const size_t i = hg_rect_at(rect, x, y);
            refine_cell(coarse, most_alike(coarse, factor, x, y, cells->heights_m[i]), cells, i);
        }
    }
    free(coarse);
    return ok;
}

hg_raster *hg_refine_classes(hg_raster *fine, hg_raster *coarse, int factor) {
    static const hg_stage stage = {"refine classes", read_refined, hg_touches_first_input};
    hg_raster *raster = hg_raster_create(&stage, fine, &factor, sizeof factor);
    hg_raster_add_input(raster, coarse);
    raster->bounds = fine->bounds;
    return raster;
}
