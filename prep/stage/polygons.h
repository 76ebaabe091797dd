// Polygons on a map, as rings: a point lies inside when an odd number of them goes round it.
#pragma once

#include "common/raster/grid.h"
#include "common/raster/stamp.h"

#include <stdbool.h>

/// Some edges in a row, with a box by which most work passes over them.
typedef struct {
    size_t first, last; ///< points
    hg_box box;
} hg_edge_run;

/// Starts as all zero.
typedef struct {
    double (*points)[2];
    size_t point_count;
    hg_edge_run *runs;
    size_t run_count;
    hg_stamp stamp;
} hg_polygons;

/// The last point repeats the first.
void hg_add_ring(hg_polygons *polygons, const double *x, const double *y, int count);
void hg_polygons_free(hg_polygons *polygons);

hg_box hg_polygons_box(const hg_polygons *polygons);

/// Sets 1 for each cell of `rect` whose centre lies inside, else 0, and returns how many do. A
/// centre on an edge goes to just one of the two sides.
size_t hg_mark_inside(const hg_polygons *polygons, hg_lattice lattice, hg_rect rect,
                      uint8_t *is_inside);

/// Only counts, and stops once it has `enough`.
size_t hg_count_inside(const hg_polygons *polygons, hg_lattice lattice, hg_rect rect,
                       size_t enough);

/// A point in cells: cell (x, y) has its centre at (x, y).
void hg_point_in_cells(hg_lattice lattice, const double point[2], double cells[2]);
