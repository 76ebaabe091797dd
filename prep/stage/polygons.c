#include "prep/stage/polygons.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { RUN_EDGES = 64, COUNTED_ROWS = 16 };

void hg_add_ring(hg_polygons *polygons, const double *x, const double *y, int count) {
    const size_t start = polygons->point_count;
    for (int i = 0; i < count; i++) {
        polygons->points =
            hg_grow(polygons->points, polygons->point_count, sizeof *polygons->points);
        double *point = polygons->points[polygons->point_count++];
        point[0] = x[i];
        point[1] = y[i];
        polygons->stamp = hg_stamp_bytes(polygons->stamp, point, sizeof *polygons->points);
    }
    for (int first = 0; first < count - 1; first += RUN_EDGES) {
        const int last = hg_min(first + RUN_EDGES, count - 1);
        hg_edge_run run = {start + (size_t)first, start + (size_t)last, HG_EMPTY_BOX};
        for (int i = first; i <= last; i++) {
            run.box = hg_box_union(run.box, (hg_box){x[i], y[i], x[i], y[i]});
        }
        HG_APPEND(polygons->runs, polygons->run_count, run);
    }
}

void hg_polygons_free(hg_polygons *polygons) {
    free(polygons->points);
    free(polygons->runs);
    *polygons = (hg_polygons){0};
}

hg_box hg_polygons_box(const hg_polygons *polygons) {
    hg_box box = HG_EMPTY_BOX;
    for (size_t i = 0; i < polygons->run_count; i++) {
        box = hg_box_union(box, polygons->runs[i].box);
    }
    return box;
}

void hg_point_in_cells(hg_lattice lattice, const double point[2], double cells[2]) {
    cells[0] = (point[0] - lattice.origin_x) / lattice.cell_x - 0.5;
    cells[1] = (lattice.origin_y - point[1]) / lattice.cell_y - 0.5;
}

/// In each row that the edge crosses, flips the first cell to the east of it.
static void mark_crossings(const double north[2], const double south[2], hg_rect rect,
                           uint8_t *flips) {
    const int first = (int)ceil(hg_clampd(north[1], rect.y, rect.y + rect.height));
    const int end = (int)ceil(hg_clampd(south[1], rect.y, rect.y + rect.height));
    for (int y = first; y < end; y++) {
        const double x = north[0] + (south[0] - north[0]) * (y - north[1]) / (south[1] - north[1]);
        const int column = (int)ceil(hg_clampd(x, rect.x, rect.x + rect.width));
        if (column < rect.x + rect.width) {
            flips[hg_rect_at(rect, column, y)] ^= 1;
        }
    }
}

size_t hg_mark_inside(const hg_polygons *polygons, hg_lattice lattice, hg_rect rect,
                      uint8_t *is_inside) {
    memset(is_inside, 0, hg_rect_cells(rect));
    const hg_box box = hg_lattice_box(lattice, rect);
    for (size_t i = 0; i < polygons->run_count; i++) {
        const hg_edge_run run = polygons->runs[i];
        if (run.box.ymin > box.ymax || run.box.ymax < box.ymin || run.box.xmin > box.xmax) {
            continue;
        }
        for (size_t point = run.first; point < run.last; point++) {
            double ends[2][2];
            hg_point_in_cells(lattice, polygons->points[point], ends[0]);
            hg_point_in_cells(lattice, polygons->points[point + 1], ends[1]);
            const int north = ends[1][1] < ends[0][1];
            mark_crossings(ends[north], ends[1 - north], rect, is_inside);
        }
    }
    size_t count = 0;
    for (int y = 0; y < rect.height; y++) {
        uint8_t *row = is_inside + hg_at(0, y, rect.width);
        uint8_t state = 0;
        for (int x = 0; x < rect.width; x++) {
            row[x] = state ^= row[x];
            count += state;
        }
    }
    return count;
}

size_t hg_count_inside(const hg_polygons *polygons, hg_lattice lattice, hg_rect rect,
                       size_t enough) {
    uint8_t *is_inside = hg_alloc((size_t)rect.width, COUNTED_ROWS);
    size_t count = 0;
    for (int y = 0; y < rect.height && count < enough; y += COUNTED_ROWS) {
        const hg_rect rows = {rect.x, rect.y + y, rect.width,
                              hg_min(COUNTED_ROWS, rect.height - y)};
        count += hg_mark_inside(polygons, lattice, rows, is_inside);
    }
    free(is_inside);
    return count;
}
