// Greedy insertion (Garland and Heckbert 1995): the cell that is furthest from the mesh becomes its
// next vertex, until none is too far.
#pragma once

#include "prep/write/mesh/scan.h"

#include <stdbool.h>

typedef struct {
    double max_error_m;
    int max_triangles;    ///< 0 for no budget
    int per_border_point; ///< triangles that each point on the border costs later on
    /// Simplifies the four edges first, each from its own cells alone, and adds nothing to them
    /// later. Neighbouring patches then agree.
    bool shares_edges;
} hg_mesh_goal;

/// Sets the largest error that is left.
hg_delaunay hg_refine(hg_patch_heights patch, hg_mesh_goal goal, double *error_m);
