// Chooses the patches of the hull that are in sight, and how finely each is tessellated.
//
// The hull lies above the surface, the more so the coarser it is. A patch takes the widest spacing
// at which that slack stays small on the screen. Each leaf has 4 x 4 patches, and those of one size
// join without a crack. Where the size changes, a wall closes the gap. It knows nothing of GL.
#pragma once

#include "viewer/scene/camera.h"
#include "viewer/scene/look.h"
#include "viewer/terrain/stream.h"

/// As shaders/hull.vert reads it. All in cells of level 0, from the map's north-west corner.
typedef struct {
    float x, y, side, spacing;
    float beside[4];  ///< the spacing of the patches west, north, east and south
    float corners[4]; ///< the widest spacing around the corners NW, NE, SW and SE
} hg_patch;

/// As shaders/wall.vert reads it. It reaches down to the bottom of the map.
typedef struct {
    float from[2], to[2];
    float top; ///< a sample, from 0 to 1
} hg_wall;

typedef struct {
    hg_patch *patches;
    int patch_count;
    hg_wall *walls;
    int wall_count;
} hg_hull;

hg_hull hg_shape_hull(const hg_field *field, hg_leaves leaves, const hg_view *view,
                      const hg_look *look);
void hg_hull_free(hg_hull *hull);
