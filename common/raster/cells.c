#include "common/raster/cells.h"

#include "common/base/memory.h"

#include <string.h>

/// Widest first, so that planes in a row stay aligned.
static const size_t band_bytes[HG_BAND_COUNT] = {[HG_HEIGHTS] = sizeof(float),
                                                 [HG_GROUND] = sizeof(float),
                                                 [HG_COLOURS] = sizeof(hg_colour),
                                                 [HG_SHARES] = sizeof(hg_shares),
                                                 [HG_MARKS] = 1,
                                                 [HG_CLASSES] = 1,
                                                 [HG_BELOW] = 1};

size_t hg_cell_bytes(hg_bands bands) {
    size_t bytes = 0;
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        bytes += hg_has_band(bands, band) ? band_bytes[band] : 0;
    }
    return bytes;
}

hg_bands hg_bands_of(const hg_cells *cells) {
    hg_bands bands = 0;
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        bands |= cells->planes[band] ? 1U << band : 0;
    }
    return bands;
}

hg_cells hg_cells_in(void *memory, hg_rect rect, hg_bands bands) {
    hg_cells cells = {rect};
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        const size_t before = hg_rect_cells(rect) * hg_cell_bytes(bands & ((1U << band) - 1));
        cells.planes[band] = hg_has_band(bands, band) ? (char *)memory + before : NULL;
    }
    return cells;
}

hg_cells *hg_cells_create(hg_rect rect, hg_bands bands) {
    const size_t head_bytes = (sizeof(hg_cells) / HG_LINE_BYTES + 1) * HG_LINE_BYTES;
    hg_cells *cells = hg_alloc(head_bytes + hg_rect_cells(rect) * hg_cell_bytes(bands), 1);
    *cells = hg_cells_in((char *)cells + head_bytes, rect, bands);
    return cells;
}

void hg_cells_clear(const hg_cells *cells) {
    if (cells->heights_m) {
        hg_set_floats(cells->heights_m, hg_rect_cells(cells->rect), HG_NO_INPUT);
    }
    if (cells->ground_m) {
        hg_set_floats(cells->ground_m, hg_rect_cells(cells->rect), HG_NO_INPUT);
    }
    if (cells->classes) {
        memset(cells->classes, HG_CLASS_NONE, hg_rect_cells(cells->rect));
    }
    if (cells->below) {
        memset(cells->below, HG_CLASS_NONE, hg_rect_cells(cells->rect));
    }
    if (cells->colours) {
        memset(cells->colours, 0, hg_rect_cells(cells->rect) * sizeof *cells->colours);
    }
    if (cells->shares) {
        memset(cells->shares, 0, hg_rect_cells(cells->rect) * sizeof *cells->shares);
    }
    if (cells->marks) {
        memset(cells->marks, HG_OUTSIDE, hg_rect_cells(cells->rect));
    }
}

void hg_cells_copy(const hg_cells *from, const hg_cells *to) {
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        if (from->planes[band] && to->planes[band]) {
            hg_copy_overlap(from->planes[band], from->rect, to->planes[band], to->rect,
                            band_bytes[band]);
        }
    }
}
