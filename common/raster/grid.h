// Cells anchored in map coordinates: a place has the same cell, and so the same block, whichever
// box or files a job names.
#pragma once

#include "common/base/numeric.h"
#include "common/raster/box.h"

/// Cells; x grows to the east and y to the south.
typedef struct {
    int x, y, width, height;
} hg_rect;

static inline bool hg_rect_is_empty(hg_rect rect) {
    return rect.width <= 0 || rect.height <= 0;
}

static inline size_t hg_rect_cells(hg_rect rect) {
    return hg_at(0, rect.height, rect.width);
}

static inline hg_rect hg_rect_grown(hg_rect rect, int margin) {
    return (hg_rect){rect.x - margin, rect.y - margin, rect.width + 2 * margin,
                     rect.height + 2 * margin};
}

static inline hg_rect hg_rect_intersection(hg_rect a, hg_rect b) {
    const int x = hg_max(a.x, b.x);
    const int y = hg_max(a.y, b.y);
    return (hg_rect){x, y, hg_max(0, hg_min(a.x + a.width, b.x + b.width) - x),
                     hg_max(0, hg_min(a.y + a.height, b.y + b.height) - y)};
}

static inline bool hg_rects_overlap(hg_rect a, hg_rect b) {
    return !hg_rect_is_empty(hg_rect_intersection(a, b));
}

/// The place of cell (x, y) in an array that holds `rect`.
static inline size_t hg_rect_at(hg_rect rect, int x, int y) {
    return hg_at(x - rect.x, y - rect.y, rect.width);
}

hg_rect hg_rect_union(hg_rect a, hg_rect b);
bool hg_rect_contains(hg_rect outer, hg_rect inner);

/// Across its longer side.
void hg_rect_split(hg_rect rect, hg_rect halves[2]);

/// The tiles of that size, counted from cell (0, 0), that `rect` touches.
hg_rect hg_rect_tiles(hg_rect rect, int tile_width, int tile_height);

/// Copies the cells that two arrays have in common.
void hg_copy_overlap(const void *from, hg_rect from_rect, void *to, hg_rect to_rect,
                     size_t cell_bytes);

void hg_set_floats(float *values, size_t count, float value);

/// Cell (0, 0) has its north-west corner at the origin. In units of the CRS.
typedef struct {
    double origin_x, origin_y, cell_x, cell_y;
} hg_lattice;

/// The lattice that has a cell corner at (x, y).
hg_lattice hg_lattice_through(double x, double y, double cell_x, double cell_y);

hg_box hg_lattice_box(hg_lattice lattice, hg_rect rect);

/// The outer edges of cells, which may be fractional, without rounding noise.
hg_box hg_lattice_span(hg_lattice lattice, double x, double y, double width, double height);

/// The box grown outward to whole cells. False when it lies too many cells away.
bool hg_lattice_cover(hg_lattice lattice, hg_box box, hg_rect *rect);

/// True when `width` by `height` cells that fill `box` are cells of this lattice.
bool hg_lattice_fits(hg_lattice lattice, hg_box box, int width, int height, hg_rect *rect);
