// The whole way from a map to a mesh: triangulate, cut, scale, and close or split into parts.
#pragma once

#include "prep/write/mesh/mesh.h"
#include "prep/write/mesh/tin.h"

typedef struct {
    hg_patch_heights map;
    const hg_zones *zones; ///< NULL when all is inside, and of one class
    const float *ground_m; ///< by cell, for a mesh in parts; else NULL
    hg_point south_west;   ///< the cell at the origin
    double cell_m[2];
    double lowest_m; ///< the base lies under this
    double max_error_m;
    int max_triangles; ///< 0 for no budget
    double base_m;     ///< 0 for an open surface
    double exaggeration;
    double print_size_mm; ///< 0 keeps metres
    double tile_m;        ///< the longer side of a full tile, when it is one of several; else 0
    bool reduces;         ///< see reduce.h
} hg_mesh_plan;

typedef struct {
    hg_mesh whole;
    hg_mesh parts[HG_CLASS_COUNT]; ///< instead
    size_t triangle_count;
    double units_per_m, error_m;
    bool misses_cells; ///< the budget ran out before the outline was done
} hg_built_mesh;

/// It is empty when no cell is inside, or the budget allows nothing.
hg_built_mesh hg_build_mesh(const hg_mesh_plan *plan);
void hg_built_mesh_free(hg_built_mesh *built);
