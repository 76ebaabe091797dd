// What stands around a hole in the surface model. That tells water from a roof or a shadow.
#pragma once

#include "prep/stage/fill/block.h"

enum {
    HG_RIM_REACH = 4, ///< cells that are looked at behind the rim
    HG_RIM_WINDOW = HG_BLOCK + 2 * HG_RIM_REACH,
    HG_GROUND_CELL = 8,
    HG_GROUND_SIDE = HG_RIM_WINDOW / HG_GROUND_CELL,
};

/// A measured cell beside a hole.
typedef struct {
    float height_m;
    float above_ground_m; ///< exact where it `has_terrain`
    float rise_m;         ///< of the ground behind it, away from the hole; NaN when unknown
    int8_t east, south;   ///< the way from the hole to here
    bool is_built;        ///< it starts an even surface with no terrain under it, as a roof does
    bool has_terrain;     ///< the terrain model has a height here
    bool is_step;         ///< the rim jumps here
} hg_rim_sample;

/// A block with a margin of HG_RIM_REACH.
typedef struct {
    const float *surface_m;
    const float *terrain_m; ///< or NULL
    float cell_m;
    float ground_m[HG_GROUND_SIDE * HG_GROUND_SIDE]; ///< rough; infinite where unknown
} hg_rim_scene;

/// Neighbours that differ more have a wall between them.
static inline float hg_rim_step_m(float cell_m) {
    return 1 + 1.5F * cell_m;
}

/// Sets `ground_m`: the nearest terrain, or without terrain the low envelope of the surface.
void hg_rim_find_ground(hg_rim_scene *scene);

/// Describes the measured cell at `index`; `outward` leads on, away from the hole.
hg_rim_sample hg_rim_describe(const hg_rim_scene *scene, int index, int outward);
