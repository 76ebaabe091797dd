#include "prep/stage/clip.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const hg_polygons *polygons;
} clip;

static void clear_run(const hg_cells *cells, size_t first, size_t count) {
    hg_cells run = {{0, 0, (int)count, 1}};
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        if (cells->planes[band]) {
            run.planes[band] = (char *)cells->planes[band] + first * hg_cell_bytes(1U << band);
        }
    }
    hg_cells_clear(&run);
}

static void clear_outside(const hg_cells *cells, const uint8_t *is_inside) {
    for (int y = 0; y < cells->rect.height; y++) {
        const uint8_t *at = is_inside + hg_at(0, y, cells->rect.width);
        const uint8_t *end = at + cells->rect.width;
        while ((at = memchr(at, 0, (size_t)(end - at)))) {
            const uint8_t *next = memchr(at, 1, (size_t)(end - at));
            next = next ? next : end;
            clear_run(cells, (size_t)(at - is_inside), (size_t)(next - at));
            at = next;
        }
    }
}

static bool read_clipped(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const clip *c = raster->state;
    uint8_t *is_inside = hg_alloc(hg_rect_cells(cells->rect), 1);
    const bool ok = hg_mark_inside(c->polygons, raster->lattice, cells->rect, is_inside) == 0 ||
                    hg_raster_read(raster->inputs[0], cells, error);
    clear_outside(cells, is_inside);
    free(is_inside);
    return ok;
}

static const hg_stage stage = {"clip", read_clipped};

hg_raster *hg_clip(hg_raster *input, const hg_polygons *polygons) {
    if (!polygons) {
        return input;
    }
    hg_raster *raster = hg_raster_create(&stage, input, &polygons->stamp, sizeof polygons->stamp);
    clip *c = raster->state = hg_alloc(1, sizeof *c);
    c->polygons = polygons;
    return raster;
}

const hg_polygons *hg_clip_of(const hg_raster *raster) {
    while (raster->stage != &stage && raster->input_count > 0) {
        raster = raster->inputs[0];
    }
    return raster->stage == &stage ? ((const clip *)raster->state)->polygons : NULL;
}
