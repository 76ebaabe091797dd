// Cuts a triangle to the outline: each edge from a cell inside to one outside gets a point where
// it crosses. That point is never an end of the edge, so what is left of a triangulation is
// manifold, however the cells lie and however coarse it is.
#pragma once

#include "prep/write/mesh/delaunay.h"
#include "prep/write/mesh/zones.h"

enum { HG_FINE_STEPS = 1024 }; ///< in a cell

typedef struct {
    int64_t x, y;
    float height_m;
    hg_point cell; ///< the nearest that is inside
} hg_fine_point;

/// What is left: a convex polygon of 0, 3 or 4 points, to be fanned from its first. It turns as
/// the triangle does, and has the same diagonal whichever way that is.
typedef struct {
    int count;
    /// Corners of the triangle: the same one twice, or the ends of an edge that is cut.
    int inner[4], outer[4];
} hg_piece;

hg_piece hg_cut_triangle(const hg_zones *zones, const hg_point corners[3]);

/// The cell's own centre when the two are the same.
hg_fine_point hg_cut_edge(const hg_zones *zones, hg_point inner, hg_point outer);

float hg_depth_at(const hg_zones *zones, int64_t fine_x, int64_t fine_y);
