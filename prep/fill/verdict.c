#include "prep/fill/verdict.h"

#define SMALLEST_JUDGED_M2 10.0F
#define LARGE_GAP_M2 50.0F
#define POND_M2 100.0F // from here water needs no banks that rise to prove it
#define LAKE_M2 500.0F
#define NEAR_GROUND_M 1.5F
#define TALL_M 2.5F
#define TALLEST_M 300.0F
#define ROOF_FALL_M 0.1F
#define BANK_RISE_M 0.1F
#define LEVEL_SPREAD_M 2.0F    // quays and bridges differ this much around one water
#define SHADOW_PER_HEIGHT 0.4F // scanners look at most about 20 degrees aside
enum { SMALLEST_JUDGED_CELLS = 6, COLLAR_CELLS = 8 };

typedef struct {
    float area_m2, width_m;
    float low_share;     ///< of the rim that lies near the ground
    float wall_share;    ///< that is a tall building
    float terrain_share; ///< that has terrain under it
    float tall_height_m;
    float one_sidedness; ///< 1 when all that is tall faces all that is low, across the hole
    float low_spread_m;  ///< from the lowest of the low rim to its median
    float bank_rise_m;   ///< typical rise of the ground behind the low rim
    float outlet_rise_m; ///< the same behind its lowest part
    bool has_steps;
} rim_traits;

/// Hoare's selection. Reorders the values; there is at least one.
static float quantile(float *values, int count, float share) {
    const int wanted = (int)(share * (float)(count - 1));
    for (int low = 0, high = count - 1; low < high;) {
        const float pivot = values[wanted];
        int i = low;
        int j = high;
        while (i <= j) {
            while (values[i] < pivot) {
                i++;
            }
            while (pivot < values[j]) {
                j--;
            }
            if (i <= j) {
                const float swapped = values[i];
                values[i++] = values[j];
                values[j--] = swapped;
            }
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return values[wanted];
}

static float rim_quantile(const hg_hole *hole, float share) {
    float heights_m[HG_MAX_RIM_SAMPLES] = {0};
    for (int i = 0; i < hole->sample_count; i++) {
        heights_m[i] = hole->samples[i].height_m;
    }
    return quantile(heights_m, hg_max(hole->sample_count, 1), share);
}

float hg_water_level(const hg_hole *hole) {
    return rim_quantile(hole, 0.02F);
}

/// The median rise behind the rim that is near the ground and no higher than `top_m`.
static float rise_below(const hg_hole *hole, float near_ground_m, float top_m) {
    float rises_m[HG_MAX_RIM_SAMPLES];
    int count = 0;
    for (int i = 0; i < hole->sample_count; i++) {
        const hg_rim_sample *sample = &hole->samples[i];
        if (sample->above_ground_m < near_ground_m && sample->height_m <= top_m &&
            !isnan(sample->rise_m)) {
            rises_m[count++] = sample->rise_m;
        }
    }
    return count >= 2 ? quantile(rises_m, count, 0.5F) : 0;
}

static rim_traits measure_rim(const hg_hole *hole, hg_hole_rules rules) {
    rim_traits traits = {.area_m2 = (float)hole->cells * rules.cell_m * rules.cell_m,
                         .width_m = (float)(2 * hole->cells / hole->rim_cells) * rules.cell_m};
    // A surface alone gives a rougher ground, and Dutch canals may run metres above their polder.
    const float rough_m = traits.area_m2 >= LAKE_M2 ? 4.0F : 2.0F;
    const float near_ground_m = rules.has_terrain ? NEAR_GROUND_M : rough_m;
    float lows_m[HG_MAX_RIM_SAMPLES];
    float low_way[2] = {0}, tall_way[2] = {0};
    int lows = 0, talls = 0, walls = 0, terrains = 0, steps = 0;
    for (int i = 0; i < hole->sample_count; i++) {
        const hg_rim_sample *sample = &hole->samples[i];
        if (sample->above_ground_m < near_ground_m) {
            lows_m[lows++] = sample->height_m;
            low_way[0] += (float)sample->east;
            low_way[1] += (float)sample->south;
        } else if (sample->above_ground_m > TALL_M) {
            talls++;
            walls += sample->is_built;
            traits.tall_height_m += hg_minf(sample->above_ground_m, TALLEST_M);
            tall_way[0] += (float)sample->east;
            tall_way[1] += (float)sample->south;
        }
        terrains += sample->has_terrain;
        steps += sample->is_step;
    }
    const float count = (float)hole->sample_count;
    traits.low_share = (float)lows / count;
    traits.wall_share = (float)walls / count;
    traits.terrain_share = (float)terrains / count;
    traits.tall_height_m /= (float)hg_max(talls, 1);
    if (talls > lows / 4 && lows > 0) {
        traits.one_sidedness = hypotf(tall_way[0] / (float)talls - low_way[0] / (float)lows,
                                      tall_way[1] / (float)talls - low_way[1] / (float)lows) /
                               2;
    }
    traits.has_steps = steps >= 2;
    if (lows > 0) {
        traits.low_spread_m = quantile(lows_m, lows, 0.5F) - quantile(lows_m, lows, 0.05F);
        traits.bank_rise_m = rise_below(hole, near_ground_m, INFINITY);
        traits.outlet_rise_m = rise_below(hole, near_ground_m, quantile(lows_m, lows, 0.15F));
    }
    return traits;
}

static bool lies_on_ground(const rim_traits *rim) {
    const bool is_among_trees =
        rim->area_m2 >= POND_M2 && rim->terrain_share >= 0.2F && rim->wall_share < 0.1F;
    if (rim->area_m2 >= LAKE_M2) {
        return rim->low_share >= 0.04F || is_among_trees;
    }
    return (rim->low_share >= 0.1F && rim->wall_share < 0.65F) || is_among_trees;
}

static bool is_shadow(const rim_traits *rim) {
    const float needed = rim->wall_share >= 0.15F ? 0.5F : 0.6F;
    return rim->one_sidedness >= needed && rim->bank_rise_m < 1.5F * BANK_RISE_M &&
           rim->width_m < SHADOW_PER_HEIGHT * rim->tall_height_m;
}

/// Nodata along the edge of a clipped file: it has no banks, and is thin or cuts through houses.
static bool is_collar(const hg_hole *hole, const rim_traits *rim) {
    const bool is_thin = hole->cells < COLLAR_CELLS * hole->edge_cells;
    return hole->edge_cells > hole->rim_cells / 2 && rim->bank_rise_m < BANK_RISE_M / 2 &&
           (is_thin || rim->wall_share > 0.15F);
}

/// Water lies inside a level rim, and would run off where the ground falls away behind it.
static bool holds_water(const rim_traits *rim, float cell_m) {
    const float fall = -rim->outlet_rise_m / ((HG_RIM_REACH - 1) * cell_m);
    // Among quays and trees, ground that falls a little is just a dike or a street's camber.
    const bool spills =
        rim->low_share > 0.97F ? fall > 0.0005F : fall > 0.08F && rim->low_spread_m > 0.5F;
    const bool has_banks = rim->bank_rise_m >= BANK_RISE_M || rim->outlet_rise_m >= 2 * BANK_RISE_M;
    // A thin sliver through streets and houses is a gap, however long.
    const bool is_open =
        rim->area_m2 >= LAKE_M2 ||
        (rim->area_m2 >= POND_M2 && (rim->width_m > 2.5F || rim->wall_share < 0.15F));
    return rim->low_spread_m < LEVEL_SPREAD_M && !spills &&
           (is_open || (has_banks && rim->wall_share < 0.25F));
}

static hg_verdict judge_dry_hole(const hg_hole *hole, const rim_traits *rim, hg_hole_rules rules) {
    if (rim->area_m2 <= LARGE_GAP_M2) {
        return (hg_verdict){HG_HOLE_GAP, 0};
    }
    const bool is_narrow = rim->width_m < 0.5F * HG_HALO * rules.cell_m;
    const bool is_level = rim_quantile(hole, 0.8F) - rim_quantile(hole, 0.2F) < 2 * TALL_M;
    // A spline would swing up from the walls behind the rim. But a summit's rim is level too.
    const bool is_roof =
        rim->wall_share > 0.5F &&
        (rules.has_terrain || (is_level && rise_below(hole, INFINITY, INFINITY) > -ROOF_FALL_M));
    if (is_roof || (rim->has_steps && (is_narrow || is_level))) {
        return (hg_verdict){HG_HOLE_ROOF, rim_quantile(hole, 0.5F)};
    }
    return (hg_verdict){HG_HOLE_SMOOTH, 0};
}

int hg_smallest_judged_cells(hg_hole_rules rules) {
    const float cells = SMALLEST_JUDGED_M2 / (rules.cell_m * rules.cell_m);
    return (int)hg_clampf(cells, SMALLEST_JUDGED_CELLS, HG_HALO * HG_HALO);
}

hg_verdict hg_judge_hole(const hg_hole *hole, hg_hole_rules rules) {
    if (hole->sample_count == 0) {
        return (hg_verdict){HG_HOLE_SMOOTH, 0};
    }
    if (hole->cells < hg_smallest_judged_cells(rules)) {
        return (hg_verdict){HG_HOLE_GAP, 0};
    }
    const rim_traits rim = measure_rim(hole, rules);
    if (lies_on_ground(&rim)) {
        const bool is_water =
            !is_shadow(&rim) && !is_collar(hole, &rim) && holds_water(&rim, rules.cell_m);
        if (is_water && rules.finds_water) {
            return (hg_verdict){HG_HOLE_WATER, hg_water_level(hole)};
        }
        const bool is_bare =
            is_shadow(&rim) || rim.low_share > 0.8F || (rim.area_m2 >= LAKE_M2 && rim.width_m > 5);
        if (!is_water && is_bare && rules.has_terrain && rim.area_m2 > LARGE_GAP_M2) {
            return (hg_verdict){HG_HOLE_GROUND, 0};
        }
    }
    return judge_dry_hole(hole, &rim, rules);
}
