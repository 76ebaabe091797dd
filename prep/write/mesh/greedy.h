// Greedy insertion (Garland and Heckbert 1995): the cell that is furthest from the mesh becomes its
// next vertex, until none is too far.
#pragma once

#include "prep/write/mesh/scan.h"
#include "prep/write/mesh/zones.h"

#include <stdbool.h>

typedef struct {
    double max_error_m;
    int max_triangles;    ///< 0 for no budget
    int per_border_point; ///< triangles that each point on the border costs later on
    /// Simplifies the four edges first, each from its own cells alone, and adds nothing to them
    /// later. Neighbouring patches then agree.
    bool shares_edges;
    const hg_zones *zones; ///< to follow, or NULL
    bool reduces;          ///< takes the time for reduce.h, when no budget binds
    hg_point *seeds;       ///< vertices to start from: all different, and none of them a corner
    size_t seed_count;
} hg_mesh_goal;

/// The largest of each that is left; see hg_fit.
typedef struct {
    double error_m, flaw_m;
} hg_misfit;

/// The patch starts at the map's cell `origin`.
hg_delaunay hg_refine(hg_patch_heights patch, hg_point origin, hg_mesh_goal goal, hg_misfit *left);

/// The same in steps.
typedef struct hg_refinement hg_refinement;

hg_refinement *hg_start_refining(hg_patch_heights patch, hg_point origin, hg_mesh_goal goal);

/// The error or flaw that is next to be mended; 0 when the goal is met.
float hg_worst_left(const hg_refinement *r);

/// Returns the number of vertices.
int hg_refine_further(hg_refinement *r, float down_to_m, int most_points);

/// Frees the refinement. The points are in the order of their insertion.
hg_delaunay hg_finish_refining(hg_refinement *r, hg_misfit *left);
