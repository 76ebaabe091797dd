// A whole heightmap as one triangulated irregular network with vertices on cell centres.
//
// Blocks that share their edge vertices keep the work in cache and use every core. Only a budget
// of triangles needs the whole map at once, since it must go where the error is largest; see
// seeds.h.
#pragma once

#include "prep/write/mesh/greedy.h"

#include <stddef.h>

typedef struct {
    hg_point *points;
    size_t point_count;
    uint32_t (*triangles)[3]; ///< counter-clockwise from above
    size_t triangle_count;
    uint32_t *border; ///< points, counter-clockwise from above
    size_t border_count;
    hg_misfit left;
} hg_tin;

/// The map is at least 2 x 2 cells. A budget that binds overrules `shares_edges`.
hg_tin hg_triangulate(hg_patch_heights map, hg_mesh_goal goal);
void hg_tin_free(hg_tin *tin);
