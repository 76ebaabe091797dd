#include "prep/stage/fill/verdict.h"

// Sizes.
#define SMALLEST_JUDGED_M2 10.0F
#define LARGE_GAP_M2 50.0F
#define POND_M2 100.0F // from here water needs no banks that rise to prove it
#define HALL_M2 1e4F   // few buildings are larger
#define LARGEST_BUILDING_M2 5e5F
#define SEA_M2 1e5F // no block sees all of a larger hole, so they would not agree on its edge
#define SLIVER_WIDTH_M 2.5F
#define STREET_WIDTH_M 5.0F
enum { SMALLEST_JUDGED_CELLS = 6, COLLAR_CELLS = 8, SHORE_CELLS = 50, VAST_CELLS = 2000000 };

// Shares of the rim that lie near the ground, or have terrain under them.
#define GLIMPSE_OF_GROUND 0.04F
#define SOME_GROUND 0.1F
#define STREET_SIDE 0.25F
#define MOSTLY_GROUND 0.8F
#define ALL_GROUND 0.97F
#define GROUND_UNDER_TREES 0.2F

// Shares of the rim that are tall buildings.
#define STRAY_WALLS 0.1F
#define SOME_WALLS 0.15F
#define ONE_WALL 0.25F
#define YARD_WALLS 0.4F
#define MOSTLY_WALLS 0.5F
#define WALLS_ON_THREE_SIDES 0.6F
#define WALLED_IN 0.65F

// Shadows and roofs.
#define SHADOW_PER_HEIGHT 0.4F // scanners look at most about 20 degrees aside
#define YARD_PER_SHADOW 0.6F
#define ONE_SIDED 0.6F
#define ONE_SIDED_AT_WALLS 0.5F
#define EVEN_ROOF_M 1.0F // between these two quantiles of the rim, which leave out its low side
#define ROOF_BOTTOM 0.45F
#define ROOF_TOP 0.9F
#define STRAY_SHARE 0.2F // at either end of a level rim's heights
#define ROOF_FALL_M 0.1F

// Banks. Slopes are rise over run.
#define BANK_RISE_M 0.1F
#define NO_BANK_M (BANK_RISE_M / 2)
#define CLEAR_BANK_M (1.5F * BANK_RISE_M)
#define OUTLET_BANK_M (2 * BANK_RISE_M)
#define LEVEL_SPREAD_M 2.0F // quays and bridges differ this much around one water
#define VAST_SPREAD_M 4.0F
#define SLOPING_SPREAD_M 0.5F
#define SPILL_IN_THE_OPEN 0.0005F
#define SPILL_UNDER_TREES 0.01F
#define SPILL_AMONG_QUAYS 0.08F
#define STEEP_SHORE 0.03F

// Coasts.
#define SEA_WIDTH_M 40.0F
#define BEACH_M 3.0F       // above or below the sea; a coarse cell adds half its size
#define FALLING_COAST 0.1F // a slope; behind no more than STRAY_SHARE of the rim
#define OPEN_SEA_SHARE 0.1 // of the rim's length, along the input's edge

static bool lies_on_ground(const hg_rim_measures *rim) {
    const bool is_among_trees = rim->area_m2 >= POND_M2 &&
                                rim->terrain_share >= GROUND_UNDER_TREES &&
                                rim->wall_share < STRAY_WALLS;
    if (rim->area_m2 >= HG_LAKE_M2) {
        return rim->low_share >= GLIMPSE_OF_GROUND || is_among_trees;
    }
    return (rim->low_share >= SOME_GROUND && rim->wall_share < WALLED_IN) || is_among_trees;
}

static bool is_shadow(const hg_rim_measures *rim) {
    const float needed = rim->wall_share >= SOME_WALLS ? ONE_SIDED_AT_WALLS : ONE_SIDED;
    const float shadow_m = SHADOW_PER_HEIGHT * rim->tall_height_m;
    const bool is_yard = rim->wall_share > YARD_WALLS && rim->low_share > STREET_SIDE &&
                         rim->width_m < YARD_PER_SHADOW * shadow_m;
    return (rim->one_sidedness >= needed || is_yard) && rim->bank_rise_m < CLEAR_BANK_M &&
           rim->width_m < shadow_m;
}

/// Glass that reaches the eaves: one even roof on three sides. Houses along a canal differ more.
static bool is_roof_edge(const hg_hole *hole, const hg_rim_measures *rim) {
    return rim->area_m2 > LARGE_GAP_M2 && rim->area_m2 < HALL_M2 &&
           rim->wall_share > WALLS_ON_THREE_SIDES && rim->low_facing > ONE_SIDED &&
           !is_shadow(rim) &&
           hg_rim_quantile(hole, ROOF_TOP) - hg_rim_quantile(hole, ROOF_BOTTOM) < EVEN_ROOF_M;
}

/// Nodata along the edge of a clipped file: it has no banks, and is thin or cuts through houses.
static bool is_collar(const hg_hole *hole, const hg_rim_measures *rim) {
    const bool is_thin = hole->cells < COLLAR_CELLS * hole->edge_cells;
    return hg_lies_along_edge(hole) && rim->bank_rise_m < NO_BANK_M &&
           (is_thin || (rim->wall_share > SOME_WALLS && rim->area_m2 < SEA_M2));
}

/// Water lies inside a level rim, and would run off where the ground falls away behind it.
static bool holds_water(const hg_hole *hole, const hg_rim_measures *rim, float cell_m) {
    const float fall = -rim->outlet_rise_m / ((HG_RIM_REACH - 1) * cell_m);
    // Among quays and trees, ground that falls a little is just a dike or a street's camber.
    const float steep = rim->low_share < GLIMPSE_OF_GROUND ? SPILL_UNDER_TREES : SPILL_AMONG_QUAYS;
    const bool spills = rim->low_share > ALL_GROUND
                            ? fall > SPILL_IN_THE_OPEN
                            : fall > steep && rim->ground_spread_m > SLOPING_SPREAD_M;
    const bool has_banks = rim->bank_rise_m >= BANK_RISE_M || rim->outlet_rise_m >= OUTLET_BANK_M;
    // A thin sliver through streets and houses is a gap, however long.
    const bool is_open = rim->area_m2 >= HG_LAKE_M2 ||
                         (rim->area_m2 >= POND_M2 &&
                          (rim->width_m > SLIVER_WIDTH_M || rim->wall_share < SOME_WALLS));
    // The first cell of a steep shore lies anywhere up to one cell's rise above the water.
    const float shore_m =
        hole->cells >= SHORE_CELLS ? hg_maxf(rim->bank_rise_m, 0) / (HG_RIM_REACH - 1) : 0;
    // Along kilometres of level shore, a fall at its lowest part is noise. One all along it is not.
    const bool is_vast = hole->cells > VAST_CELLS && rim->bank_rise_m > -NO_BANK_M;
    return rim->ground_spread_m < (is_vast ? VAST_SPREAD_M : LEVEL_SPREAD_M) + shore_m &&
           (!spills || is_vast) && (is_open || (has_banks && rim->wall_share < ONE_WALL));
}

static hg_verdict judge_dry_hole(const hg_hole *hole, const hg_rim_measures *rim,
                                 hg_hole_rules rules) {
    if (rim->area_m2 <= LARGE_GAP_M2) {
        return (hg_verdict){HG_HOLE_GAP, 0};
    }
    const bool is_narrow = rim->width_m < HG_HALO * rules.cell_m / 2;
    const bool is_level =
        hg_rim_quantile(hole, 1 - STRAY_SHARE) - hg_rim_quantile(hole, STRAY_SHARE) < 2 * HG_TALL_M;
    // A spline would swing up from the walls behind the rim. But a summit's rim is level too.
    const bool is_roof =
        rim->wall_share > MOSTLY_WALLS &&
        (rules.has_terrain ? is_level || is_narrow || rim->has_steps
                           : is_level && hg_rim_rise(hole, HG_MEDIAN, INFINITY) > -ROOF_FALL_M);
    if (is_roof || (rim->has_steps && (is_narrow || is_level))) {
        return (hg_verdict){HG_HOLE_ROOF, hg_rim_quantile(hole, HG_MEDIAN)};
    }
    return (hg_verdict){HG_HOLE_SMOOTH, 0};
}

/// In a terrain alone, water looks like a building's place, unless it is too large or lies too
/// deep.
static bool is_lake_in_terrain(const hg_hole *hole, const hg_rim_measures *rim, float cell_m) {
    const bool has_shores =
        rim->bank_rise_m > BANK_RISE_M + STEEP_SHORE * (HG_RIM_REACH - 1) * cell_m;
    return rim->area_m2 > (has_shores ? HALL_M2 : LARGEST_BUILDING_M2) && !is_collar(hole, rim) &&
           holds_water(hole, rim, cell_m);
}

bool hg_lies_along_edge(const hg_hole *hole) {
    return hole->edge_cells > hole->rim_cells / 2;
}

bool hg_may_be_sea(const hg_hole *hole, hg_hole_rules rules) {
    const double cell_m = (double)rules.cell_m;
    return rules.finds_water && hole->sample_count > 0 &&
           hole->cells * cell_m * cell_m > (double)HALL_M2 &&
           hg_hole_width_cells(hole) * cell_m > (double)SEA_WIDTH_M &&
           (hole->goes_on || hole->edge_cells > OPEN_SEA_SHARE * hole->rim_cells);
}

bool hg_is_sea(const hg_hole *hole, hg_hole_rules rules) {
    const float low_m = hg_water_level(hole);
    const float beach_m = BEACH_M + rules.cell_m / 2;
    // A void beside a sea that the file has as 0 has level ground behind its lowest part.
    return hg_may_be_sea(hole, rules) && low_m > -BEACH_M && low_m < beach_m &&
           hg_measure_rim(hole, rules).ground_m > low_m + LEVEL_SPREAD_M &&
           hg_rim_rise(hole, STRAY_SHARE, INFINITY) >
               -FALLING_COAST * (HG_RIM_REACH - 1) * rules.cell_m &&
           (low_m != 0 || hg_rim_rise(hole, HG_MEDIAN, 0) > 0);
}

int hg_smallest_judged_cells(hg_hole_rules rules) {
    const float cells =
        (rules.has_surface ? SMALLEST_JUDGED_M2 : HALL_M2) / (rules.cell_m * rules.cell_m);
    return (int)hg_clampf(cells, SMALLEST_JUDGED_CELLS, HG_HALO * HG_HALO);
}

hg_verdict hg_judge_hole(const hg_hole *hole, hg_hole_rules rules) {
    if (hole->sample_count == 0) {
        return (hg_verdict){HG_HOLE_SMOOTH, 0};
    }
    if (hole->cells < hg_smallest_judged_cells(rules)) {
        return (hg_verdict){HG_HOLE_GAP, 0};
    }
    const hg_rim_measures rim = hg_measure_rim(hole, rules);
    if (!rules.has_surface) {
        const bool is_lake = is_lake_in_terrain(hole, &rim, rules.cell_m);
        return (hg_verdict){is_lake ? HG_HOLE_WATER : HG_HOLE_GAP, hg_water_level(hole)};
    }
    if (is_roof_edge(hole, &rim)) {
        return (hg_verdict){HG_HOLE_ROOF, hg_rim_quantile(hole, HG_MEDIAN)};
    }
    if (lies_on_ground(&rim)) {
        const bool is_water =
            !is_shadow(&rim) && !is_collar(hole, &rim) && holds_water(hole, &rim, rules.cell_m);
        if (is_water && rules.finds_water) {
            return (hg_verdict){HG_HOLE_WATER, hg_water_level(hole)};
        }
        const bool is_bare = is_shadow(&rim) || rim.low_share > MOSTLY_GROUND ||
                             (rim.area_m2 >= HG_LAKE_M2 && rim.width_m > STREET_WIDTH_M &&
                              rim.low_share >= GLIMPSE_OF_GROUND);
        if (!is_water && is_bare && rules.has_terrain && rim.area_m2 > LARGE_GAP_M2) {
            return (hg_verdict){HG_HOLE_GROUND, 0};
        }
        if (is_shadow(&rim) && rim.low_share > STREET_SIDE && rim.area_m2 > LARGE_GAP_M2) {
            return (hg_verdict){HG_HOLE_STREET, rim.ground_m};
        }
    }
    return judge_dry_hole(hole, &rim, rules);
}
