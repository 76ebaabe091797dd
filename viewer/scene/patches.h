// Chooses the patches of the hull that are in sight, and how finely each is tessellated.
//
// The hull lies above the surface, the more so the coarser it is. A patch takes the widest spacing
// at which that slack stays small on the screen. It knows nothing of GL.
#pragma once

#include "viewer/scene/camera.h"
#include "viewer/terrain/maxima.h"

/// As shaders/hull.vert reads it. All in cells.
typedef struct {
    float x, y, side, spacing;
    float beside[4];  ///< the spacing of the patches west, north, east and south
    float corners[4]; ///< the widest spacing around the corners NW, NE, SW and SE
} hg_patch;

typedef struct {
    uint16_t lowest, highest;          ///< that the hull can be here
    float slack[HG_MAXIMA_LEVELS + 1]; ///< by level, in samples
    float spacing;                     ///< in the last selection
} hg_patch_bounds;

typedef struct {
    int columns, rows;
    hg_patch_bounds *bounds;
    hg_patch *selected;
    int selected_count;
} hg_patch_grid;

hg_patch_grid hg_patch_grid_create(const hg_maxima *maxima);
void hg_patch_grid_free(hg_patch_grid *grid);

void hg_select_patches(hg_patch_grid *grid, const hg_field *field, const hg_view *view,
                       double exaggeration, double detail);
