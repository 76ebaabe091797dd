#include "common/raster/grid.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Origins lie a multiple of this many cells from zero. That keeps cell numbers small, and blocks
// of every size in place.
#define ORIGIN_STEP_CELLS 1048576.0
#define MAX_CELL_NUMBER 1e8
#define ROUNDING_CELLS 1e-5

hg_rect hg_rect_union(hg_rect a, hg_rect b) {
    if (hg_rect_is_empty(a) || hg_rect_is_empty(b)) {
        return hg_rect_is_empty(a) ? b : a;
    }
    const int x = hg_min(a.x, b.x);
    const int y = hg_min(a.y, b.y);
    return (hg_rect){x, y, hg_max(a.x + a.width, b.x + b.width) - x,
                     hg_max(a.y + a.height, b.y + b.height) - y};
}

bool hg_rect_contains(hg_rect outer, hg_rect inner) {
    const hg_rect shared = hg_rect_intersection(outer, inner);
    return shared.width == inner.width && shared.height == inner.height;
}

void hg_rect_split(hg_rect rect, hg_rect halves[2]) {
    halves[0] = halves[1] = rect;
    if (rect.width > rect.height) {
        halves[0].width /= 2;
        halves[1].x += halves[0].width;
        halves[1].width -= halves[0].width;
    } else {
        halves[0].height /= 2;
        halves[1].y += halves[0].height;
        halves[1].height -= halves[0].height;
    }
}

hg_rect hg_rect_tiles(hg_rect rect, int tile_width, int tile_height) {
    const int x = hg_floor_div(rect.x, tile_width);
    const int y = hg_floor_div(rect.y, tile_height);
    return (hg_rect){x, y, hg_ceil_div(rect.x + rect.width, tile_width) - x,
                     hg_ceil_div(rect.y + rect.height, tile_height) - y};
}

void hg_copy_overlap(const void *from, hg_rect from_rect, void *to, hg_rect to_rect,
                     size_t cell_bytes) {
    const hg_rect shared = hg_rect_intersection(from_rect, to_rect);
    for (int y = shared.y; shared.width > 0 && y < shared.y + shared.height; y++) {
        memcpy((char *)to + hg_rect_at(to_rect, shared.x, y) * cell_bytes,
               (const char *)from + hg_rect_at(from_rect, shared.x, y) * cell_bytes,
               (size_t)shared.width * cell_bytes);
    }
}

HG_VECTORIZED void hg_set_floats(float *values, size_t count, float value) {
    for (size_t i = 0; i < count; i++) {
        values[i] = value;
    }
}

static double origin_near(double corner, double cell) {
    const double cells = floor(corner / cell + ROUNDING_CELLS);
    return corner - (cells - ORIGIN_STEP_CELLS * round(cells / ORIGIN_STEP_CELLS)) * cell;
}

hg_lattice hg_lattice_through(double x, double y, double cell_x, double cell_y) {
    return (hg_lattice){origin_near(x, cell_x), origin_near(y, cell_y), cell_x, cell_y};
}

hg_box hg_lattice_box(hg_lattice lattice, hg_rect rect) {
    const double west = lattice.origin_x + rect.x * lattice.cell_x;
    const double north = lattice.origin_y - rect.y * lattice.cell_y;
    return (hg_box){west, north - rect.height * lattice.cell_y, west + rect.width * lattice.cell_x,
                    north};
}

/// Drops rounding noise, so that 0.1 m cells give edges such as 81000.1.
static double tidy(double coordinate, double cell) {
    char text[64];
    snprintf(text, sizeof text, "%.*f", hg_clamp(7 - (int)floor(log10(cell)), 0, 17), coordinate);
    return strtod(text, NULL);
}

hg_box hg_lattice_span(hg_lattice lattice, double x, double y, double width, double height) {
    return (hg_box){tidy(lattice.origin_x + x * lattice.cell_x, lattice.cell_x),
                    tidy(lattice.origin_y - (y + height) * lattice.cell_y, lattice.cell_y),
                    tidy(lattice.origin_x + (x + width) * lattice.cell_x, lattice.cell_x),
                    tidy(lattice.origin_y - y * lattice.cell_y, lattice.cell_y)};
}

/// West, north, east and south edge in cells. False when one is out of reach.
static bool edges_in_cells(hg_lattice lattice, hg_box box, double edges[4]) {
    edges[0] = (box.xmin - lattice.origin_x) / lattice.cell_x;
    edges[1] = (lattice.origin_y - box.ymax) / lattice.cell_y;
    edges[2] = (box.xmax - lattice.origin_x) / lattice.cell_x;
    edges[3] = (lattice.origin_y - box.ymin) / lattice.cell_y;
    bool ok = true;
    for (int i = 0; i < 4; i++) {
        ok = ok && fabs(edges[i]) < MAX_CELL_NUMBER;
    }
    return ok;
}

bool hg_lattice_cover(hg_lattice lattice, hg_box box, hg_rect *rect) {
    double edges[4];
    if (!edges_in_cells(lattice, box, edges)) {
        return false;
    }
    rect->x = (int)floor(edges[0] + ROUNDING_CELLS);
    rect->y = (int)floor(edges[1] + ROUNDING_CELLS);
    rect->width = hg_max(1, (int)ceil(edges[2] - ROUNDING_CELLS) - rect->x);
    rect->height = hg_max(1, (int)ceil(edges[3] - ROUNDING_CELLS) - rect->y);
    return true;
}

bool hg_lattice_fits(hg_lattice lattice, hg_box box, int width, int height, hg_rect *rect) {
    const double tolerance_cells = 0.01;
    double edges[4];
    if (!edges_in_cells(lattice, box, edges)) {
        return false;
    }
    *rect = (hg_rect){(int)round(edges[0]), (int)round(edges[1]), width, height};
    return fabs(edges[0] - rect->x) < tolerance_cells &&
           fabs(edges[1] - rect->y) < tolerance_cells &&
           fabs(edges[2] - rect->x - width) < tolerance_cells &&
           fabs(edges[3] - rect->y - height) < tolerance_cells;
}
