#include "prep/stage/fill/rim.h"

#include <stdlib.h>

#define ENVELOPE_SLOPE 0.05F // steeper than this above its surroundings, a surface is no ground
#define COARSE_CELL_M 7.5F   // in larger cells, a steep rise is a hill and no house

HG_VECTORIZED static void find_lowest(const float *restrict heights_m, float *restrict lowest_m) {
    for (int row = 0; row < HG_GROUND_SIDE; row++) {
        float columns_m[HG_RIM_WINDOW];
        hg_set_floats(columns_m, HG_RIM_WINDOW, INFINITY);
        for (int y = row * HG_GROUND_CELL; y < (row + 1) * HG_GROUND_CELL; y++) {
            for (int x = 0; x < HG_RIM_WINDOW; x++) {
                columns_m[x] = hg_minf(heights_m[y * HG_RIM_WINDOW + x], columns_m[x]);
            }
        }
        for (int column = 0; column < HG_GROUND_SIDE; column++) {
            float low_m = INFINITY;
            for (int x = 0; x < HG_GROUND_CELL; x++) {
                low_m = hg_minf(columns_m[column * HG_GROUND_CELL + x], low_m);
            }
            lowest_m[row * HG_GROUND_SIDE + column] = low_m;
        }
    }
}

/// A distance transform: each cell takes the cost and the value of its cheapest source.
static void spread(float *costs, float *values, float cost_per_cell) {
    for (int sign = 1; sign >= -1; sign -= 2) {
        const int first = sign > 0 ? 0 : HG_GROUND_SIDE * HG_GROUND_SIDE - 1;
        for (int y = 0; y < HG_GROUND_SIDE; y++) {
            for (int x = 0; x < HG_GROUND_SIDE; x++) {
                const int i = first + sign * (y * HG_GROUND_SIDE + x);
                const int beside = x > 0 ? i - sign : i;
                const int behind = y > 0 ? i - sign * HG_GROUND_SIDE : i;
                const int best = costs[beside] < costs[behind] ? beside : behind;
                if (costs[best] + cost_per_cell < costs[i]) {
                    costs[i] = costs[best] + cost_per_cell;
                    values[i] = values[best];
                }
            }
        }
    }
}

void hg_rim_find_ground(hg_rim_scene *scene) {
    float other[HG_GROUND_SIDE * HG_GROUND_SIDE] = {0};
    find_lowest(scene->terrain_m ? scene->terrain_m : scene->surface_m, scene->ground_m);
    if (!scene->terrain_m) {
        spread(scene->ground_m, other, ENVELOPE_SLOPE * HG_GROUND_CELL * scene->cell_m);
        return;
    }
    for (int i = 0; i < HG_GROUND_SIDE * HG_GROUND_SIDE; i++) {
        other[i] = hg_is_measured(scene->ground_m[i]) ? 0 : INFINITY;
    }
    spread(other, scene->ground_m, 1);
}

static bool has_terrain(const hg_rim_scene *scene, int index) {
    return scene->terrain_m && hg_is_measured(scene->terrain_m[index]);
}

static float above_ground(const hg_rim_scene *scene, int index) {
    if (has_terrain(scene, index)) {
        return scene->surface_m[index] - scene->terrain_m[index];
    }
    const int x = index % HG_RIM_WINDOW / HG_GROUND_CELL;
    const int y = index / HG_RIM_WINDOW / HG_GROUND_CELL;
    // A block without any terrain lies inside a building.
    return fabsf(scene->surface_m[index] - scene->ground_m[y * HG_GROUND_SIDE + x]);
}

static float rise_behind(const hg_rim_scene *scene, int index, int behind) {
    if (scene->terrain_m) {
        const bool is_known = has_terrain(scene, index) && has_terrain(scene, behind);
        return is_known ? scene->terrain_m[behind] - scene->terrain_m[index] : NAN;
    }
    const float rise_m = scene->surface_m[behind] - scene->surface_m[index];
    const bool is_ground = fabsf(rise_m) < 1 + scene->cell_m ||
                           (scene->cell_m > COARSE_CELL_M && hg_is_measured(rise_m));
    return is_ground ? rise_m : NAN;
}

static bool is_built(const hg_rim_scene *scene, int index, int outward) {
    // The rim's own cell is passed over: at an eave it is a mix of roof and wall.
    const float *behind_m = scene->surface_m + index + outward;
    const float bend_m = behind_m[0] - 2 * behind_m[outward] + behind_m[outward + outward];
    return fabsf(bend_m) < 1 && !has_terrain(scene, index + 2 * outward) &&
           !has_terrain(scene, index + 3 * outward);
}

static bool is_step(const hg_rim_scene *scene, int index, int outward) {
    const float *at_m = scene->surface_m + index;
    const int along = abs(outward) == 1 ? HG_RIM_WINDOW : 1;
    const int neighbours[] = {along, -along, outward};
    for (int i = 0; i < 3; i++) {
        const float other_m = at_m[neighbours[i]];
        if (hg_is_measured(other_m) && fabsf(other_m - *at_m) > hg_rim_step_m(scene->cell_m)) {
            return true;
        }
    }
    return false;
}

hg_rim_sample hg_rim_describe(const hg_rim_scene *scene, int index, int outward) {
    return (hg_rim_sample){
        .height_m = scene->surface_m[index],
        .above_ground_m = above_ground(scene, index),
        .rise_m = rise_behind(scene, index, index + (HG_RIM_REACH - 1) * outward),
        .east = (int8_t)(outward % HG_RIM_WINDOW),
        .south = (int8_t)(outward / HG_RIM_WINDOW),
        .is_built = is_built(scene, index, outward),
        .has_terrain = has_terrain(scene, index),
        .is_step = is_step(scene, index, outward),
    };
}
