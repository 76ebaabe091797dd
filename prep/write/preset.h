// What game engines and Blender import.
#pragma once

#include "common/format/sidecar.h"
#include "common/raster/grid.h"

typedef enum { HG_NO_PRESET, HG_UNREAL, HG_UNITY, HG_TERRAIN3D, HG_BLENDER } hg_preset;

/// By hg_preset, ending with NULL.
extern const char *const hg_preset_names[];

/// The legal sides of a square map, rising and ending with 0. NULL when sides are free.
const int *hg_preset_sides(hg_preset preset);
bool hg_check_preset_side(hg_preset preset, const char *option, int side, hg_error *error);

static inline bool hg_preset_needs_square_cells(hg_preset preset) {
    return preset != HG_NO_PRESET && preset != HG_BLENDER;
}

/// Why Terrain3D cannot take this map as it is, or NULL. `world` is the map, or all tiles, in cells
/// from this map's north-west corner.
const char *hg_terrain3d_problem(hg_rect map, hg_rect world, double cell_m);

enum { HG_MAX_PRESET_NUMBERS = 8 };

/// What to type in.
typedef struct {
    const char *names[HG_MAX_PRESET_NUMBERS];
    double values[HG_MAX_PRESET_NUMBERS];
    int count;
} hg_preset_numbers;

hg_preset_numbers hg_numbers_for(hg_preset preset, const hg_sidecar *sidecar, hg_rect world);
