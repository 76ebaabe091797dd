// Sums up the rim of a hole in the figures that it is judged by.
#pragma once

#include "prep/stage/fill/hole.h"

#define HG_LAKE_M2 500.0F
#define HG_TALL_M 2.5F
#define HG_MEDIAN 0.5F

typedef struct {
    float cell_m;
    bool has_surface, has_terrain; ///< a terrain alone stands in for the surface
    bool finds_water;
} hg_hole_rules;

typedef struct {
    float area_m2, width_m;
    float low_share;     ///< of the rim that lies near the ground
    float wall_share;    ///< that is a tall building
    float terrain_share; ///< that has terrain under it
    float tall_height_m;
    float one_sidedness;   ///< 1 when all that is tall faces all that is low, across the hole
    float low_facing;      ///< 1 when all that is low lies on one side
    float ground_m;        ///< the median of the ground along the rim
    float ground_spread_m; ///< from its lowest to that
    float bank_rise_m;     ///< typical rise of the ground behind the rim
    float outlet_rise_m;   ///< the same behind its lowest part
    bool has_steps;
} hg_rim_measures;

hg_rim_measures hg_measure_rim(const hg_hole *hole, hg_hole_rules rules);

/// The height below which that share of the rim lies.
float hg_rim_quantile(const hg_hole *hole, float share);

/// A quantile of the rise behind the rim, be it ground or roof, where that is at most `top_m` high.
float hg_rim_rise(const hg_hole *hole, float share, float top_m);

/// The level of water inside this rim: just above its lowest returns, which may be noise.
float hg_water_level(const hg_hole *hole);
