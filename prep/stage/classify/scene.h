// A block's window as the rules for classes see it. Planes are worked on as one long row, in narrow
// types, which compilers vectorize well. What runs over the window's edge stays in the halo.
#pragma once

#include "prep/stage/fill/fill.h"

/// Bits of what is known of a cell.
enum {
    HG_FACT_MEASURED = 1, ///< by the surface model
    HG_FACT_WATER = 2,
    HG_FACT_SEEN = 4,    ///< the terrain model has the ground under it
    HG_FACT_HIDDEN = 8,  ///< it has a hole there
    HG_FACT_VOID = 16,   ///< a hole in the surface that got its spline, as in a forest
    HG_FACT_SHORE = 32,  ///< at most HG_SHORE_M from water
    HG_FACT_AFLOAT = 64, ///< part of a ship
    HG_FACT_GLASS = 128, ///< a hole in a roof
};

#define HG_SHORE_M 2.0F
enum { HG_RAISED_CM = 40, HG_TALL_CM = 200 };

/// The first and last rows are left out, so that every cell has its neighbours.
enum { HG_SCENE_FIRST = 4 * HG_WINDOW, HG_SCENE_END = HG_WINDOW_CELLS - HG_SCENE_FIRST };

/// From a cell to the four beside it.
static const int hg_steps_aside[] = {-1, 1, -HG_WINDOW, HG_WINDOW};

typedef struct {
    int16_t surface_cm[HG_WINDOW_CELLS]; ///< wraps around, so only differences count
    int16_t above_cm[HG_WINDOW_CELLS];   ///< over the ground
    uint8_t facts[HG_WINDOW_CELLS];
    uint8_t classes[HG_WINDOW_CELLS];
    int16_t votes[2][HG_WINDOW_CELLS]; ///< scratch
    uint8_t masks[3][HG_WINDOW_CELLS]; ///< scratch: nothing stays here from one rule to the next
    float cell_m;
    bool has_water, has_tall;
    bool terrain_lacks_roofs; ///< it was not filled beforehand
} hg_scene;

/// The window has its ground. `filled_m` are the block's heights, which are already above that
/// ground when they are `subtracted`. The caller frees the scene.
hg_scene *hg_scene_create(const hg_fill_window *window, const float *filled_m, bool is_subtracted,
                          float cell_m);

/// At least one cell.
int hg_scene_cells(const hg_scene *scene, float length_m);

/// Grows the cells that are 1 by a square. It uses the last of the scene's masks.
void hg_scene_grow(hg_scene *scene, uint8_t *mask, int reach);

/// The marks say where water and the outside are.
static inline uint8_t hg_class_within(uint8_t found, uint8_t mark) {
    const uint8_t dry =
        ((found == HG_CLASS_NONE) | (found == HG_CLASS_WATER)) ? HG_CLASS_GROUND : found;
    const uint8_t inside = mark == HG_WATER ? HG_CLASS_WATER : dry;
    return mark == HG_OUTSIDE ? HG_CLASS_NONE : inside;
}

static inline int16_t hg_rise_cm(int16_t from_cm, int16_t to_cm) {
    return (int16_t)(to_cm - from_cm);
}
