// Drops the vertices that a greedy mesh can do without. A Delaunay mesh needs one at each step of a
// wall that runs at an angle to the grid, where two long slivers would do. So each vertex's hole is
// filled in the best way of all, by dynamic programming, and it goes if that is within the goal.
#pragma once

#include "prep/write/mesh/greedy.h"

/// Of a mesh that meets the goal. Its border stays, and it is no longer Delaunay.
void hg_reduce(hg_delaunay *d, hg_patch_heights patch, hg_point origin, hg_mesh_goal goal,
               hg_misfit *left);
