#include "prep/stage/fill/measures.h"

#define NEAR_GROUND_M 1.5F
#define ROUGH_GROUND_M 2.0F
#define ROUGH_LAKESIDE_M 4.0F
#define TALLEST_M 300.0F
// Quantiles of the ground along the rim.
#define WATERLINE 0.02F
#define LOWEST_GROUND 0.05F
#define OUTLET 0.15F

/// Hoare's selection, without branches on the values. There is at least one.
static float quantile(const float *values, int count, float share) {
    float sides[2][2][HG_MAX_RIM_SAMPLES];
    int wanted = (int)(share * (float)(count - 1));
    for (int turn = 0;; turn ^= 1) {
        const float pivot = values[wanted];
        float *lower = sides[turn][0];
        float *higher = sides[turn][1];
        int lows = 0, highs = 0;
        for (int i = 0; i < count; i++) {
            // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): `count` were set
            const float value = lower[lows] = higher[highs] = values[i];
            lows += value < pivot;
            highs += value > pivot;
        }
        const bool is_lower = wanted < lows;
        if (!is_lower && wanted < count - highs) {
            return pivot;
        }
        wanted -= is_lower ? 0 : count - highs;
        values = is_lower ? lower : higher;
        count = is_lower ? lows : highs;
    }
}

float hg_rim_quantile(const hg_hole *hole, float share) {
    float heights_m[HG_MAX_RIM_SAMPLES] = {0};
    for (int i = 0; i < hole->sample_count; i++) {
        heights_m[i] = hole->samples[i].height_m;
    }
    return quantile(heights_m, hg_max(hole->sample_count, 1), share);
}

/// Under trees, the foot of a rim lies far below its surface.
static float foot_of(const hg_rim_sample *sample) {
    const bool is_covered = sample->has_terrain & (sample->above_ground_m > NEAR_GROUND_M);
    return sample->height_m - (float[]){0, sample->above_ground_m}[is_covered]; // no branch
}

float hg_water_level(const hg_hole *hole) {
    float feet_m[HG_MAX_RIM_SAMPLES] = {0};
    for (int i = 0; i < hole->sample_count; i++) {
        feet_m[i] = foot_of(&hole->samples[i]);
    }
    return quantile(feet_m, hg_max(hole->sample_count, 1), WATERLINE);
}

static bool shows_ground(const hg_rim_sample *sample, float near_ground_m) {
    return sample->has_terrain | (sample->above_ground_m < near_ground_m);
}

/// A quantile of the rise behind the ground of the rim, where that is no higher than `top_m`.
static float rise_below(const hg_hole *hole, float near_ground_m, float top_m, float share) {
    float rises_m[HG_MAX_RIM_SAMPLES];
    int count = 0;
    for (int i = 0; i < hole->sample_count; i++) {
        const hg_rim_sample *sample = &hole->samples[i];
        rises_m[count] = sample->rise_m;
        count += shows_ground(sample, near_ground_m) & (foot_of(sample) <= top_m) &
                 !isnan(sample->rise_m);
    }
    return count >= 2 ? quantile(rises_m, count, share) : 0;
}

float hg_rim_rise(const hg_hole *hole, float share, float top_m) {
    return rise_below(hole, INFINITY, top_m, share);
}

/// How far above the estimated ground a rim cell may lie and still be ground.
static float near_ground(const hg_hole *hole, const hg_rim_measures *rim, hg_hole_rules rules) {
    if (rules.has_terrain) {
        return NEAR_GROUND_M;
    }
    // A surface alone gives a rougher ground, and Dutch canals may run metres above their polder.
    const float rough_m = rim->area_m2 >= HG_LAKE_M2 ? ROUGH_LAKESIDE_M : ROUGH_GROUND_M;
    int lows = 0, climbs = 0, steps = 0;
    for (int i = 0; i < hole->sample_count; i++) {
        const float over_m = hole->samples[i].above_ground_m - rough_m;
        lows += over_m < 0;
        climbs += over_m >= 0 && over_m < hg_rim_step_m(rules.cell_m);
        steps += hole->samples[i].is_step;
    }
    // A rim that climbs from the ground without a step is a hillside.
    return lows > 0 && climbs > 0 && steps < 2 ? INFINITY : rough_m;
}

static void measure_ground(const hg_hole *hole, float near_ground_m, hg_rim_measures *rim) {
    float feet_m[HG_MAX_RIM_SAMPLES];
    int count = 0;
    for (int i = 0; i < hole->sample_count; i++) {
        feet_m[count] = foot_of(&hole->samples[i]);
        count += shows_ground(&hole->samples[i], near_ground_m);
    }
    if (count > 0) {
        rim->ground_m = quantile(feet_m, count, HG_MEDIAN);
        rim->ground_spread_m = rim->ground_m - quantile(feet_m, count, LOWEST_GROUND);
        rim->bank_rise_m = rise_below(hole, near_ground_m, INFINITY, HG_MEDIAN);
        rim->outlet_rise_m =
            rise_below(hole, near_ground_m, quantile(feet_m, count, OUTLET), HG_MEDIAN);
    }
}

hg_rim_measures hg_measure_rim(const hg_hole *hole, hg_hole_rules rules) {
    hg_rim_measures rim = {.area_m2 = (float)hole->cells * rules.cell_m * rules.cell_m,
                           .width_m = (float)hg_hole_width_cells(hole) * rules.cell_m};
    const float near_ground_m = near_ground(hole, &rim, rules);
    float low_way[2] = {0}, tall_way[2] = {0};
    int lows = 0, talls = 0, walls = 0, terrains = 0, steps = 0;
    for (int i = 0; i < hole->sample_count; i++) {
        const hg_rim_sample *sample = &hole->samples[i];
        if (sample->above_ground_m < near_ground_m) {
            lows++;
            low_way[0] += (float)sample->east;
            low_way[1] += (float)sample->south;
        } else if (sample->above_ground_m > HG_TALL_M) {
            talls++;
            walls += sample->is_built;
            rim.tall_height_m += hg_minf(sample->above_ground_m, TALLEST_M);
            tall_way[0] += (float)sample->east;
            tall_way[1] += (float)sample->south;
        }
        terrains += sample->has_terrain;
        steps += sample->is_step;
    }
    const float count = (float)hole->sample_count;
    rim.low_share = (float)lows / count;
    rim.wall_share = (float)walls / count;
    rim.terrain_share = (float)terrains / count;
    rim.tall_height_m /= (float)hg_max(talls, 1);
    if (talls > lows / 4 && lows > 0) {
        rim.one_sidedness = hypotf(tall_way[0] / (float)talls - low_way[0] / (float)lows,
                                   tall_way[1] / (float)talls - low_way[1] / (float)lows) /
                            2;
    }
    rim.has_steps = steps >= 2;
    rim.low_facing = hypotf(low_way[0], low_way[1]) / (float)hg_max(lows, 1);
    measure_ground(hole, near_ground_m, &rim);
    return rim;
}
