// Dunes and sea, a district of towers, and the polder between them.
#include "common/base/numeric.h"
#include "data/town/noise.h"
#include "data/town/parts.h"

#include <math.h>

#define PLOT_M 84.0
#define TALLEST_M 150.0

static double fade(double from, double to, double value) {
    return (double)hg_smoothstep((float)from, (float)to, (float)value);
}

/// `inland_m` counts from the waterline.
static void raise_dunes(hg_spot *spot, uint32_t seed, double x, double y, double inland_m) {
    if (inland_m < 0) {
        hg_flood(spot);
        return;
    }
    double ridges = 0;
    for (int octave = 0; octave < 4; octave++) {
        const double size_m = 55.0 / (1 << octave);
        ridges += hg_noise(seed + (uint32_t)octave, (x + 0.4 * y) / size_m, y / (1.5 * size_m)) /
                  (1 << octave);
    }
    const double beach_m =
        HG_WATER_LEVEL_M + (spot->ground_m - HG_WATER_LEVEL_M) * fmin(inland_m / 25, 1);
    const double strength = fade(20, 60, inland_m) * (1 - fade(110, 175, inland_m)) *
                            fade(HG_OLD_TOWN_M, HG_OLD_TOWN_M + 40, hypot(x, y));
    spot->top_m = spot->ground_m = beach_m + 11 * ridges * ridges * strength;
    hg_plant_grove(spot, seed, x, y, 9,
                   inland_m > 95 && hg_noise(seed + 9, x / 60, y / 60) > 0.55 ? 0.7 : 0);
}

/// The distances are from the middle of the plot.
static void build_tower(hg_spot *spot, double east_m, double north_m, double height_m,
                        bool is_round) {
    const double reach_m = is_round ? hypot(east_m, north_m) : fmax(east_m, 1.2 * north_m);
    hg_build(spot, reach_m < 17 ? height_m * (reach_m < 11 ? 1 : 0.86) : 0, HG_BUILDING);
    hg_build(spot, east_m < 28 && north_m < 24 ? 9 : 0, HG_BUILDING);
}

/// False where there is no plot.
static bool build_plot(hg_spot *spot, uint32_t seed, double x, double y) {
    const int column = (int)floor(x / PLOT_M);
    const int row = (int)floor(y / PLOT_M);
    const double centre[2] = {(column + 0.5) * PLOT_M, (row + 0.5) * PLOT_M};
    if (column < -1 || column > 4 || row < 3 || row > 6 ||
        hypot(centre[0], centre[1]) < HG_OLD_TOWN_M + 50) {
        return false;
    }
    const double east_m = fabs(x - centre[0]);
    const double north_m = fabs(y - centre[1]);
    const double luck = hg_random(seed, column, row);
    const bool is_tallest = column == 2 && row == 5;
    if (is_tallest || (luck < 0.45 && (column + row) % 2 != 0)) {
        build_tower(spot, east_m, north_m, is_tallest ? TALLEST_M : 55 + 150 * luck, luck < 0.15);
    } else if (east_m < 30 && north_m < 26) {
        const bool is_middle = east_m < 16 && north_m < 12;
        const bool has_atrium = (column + row) % 2 == 0;
        if (!is_middle || has_atrium) {
            hg_build(spot, 14 + 16 * luck, is_middle ? HG_GLASS : HG_BUILDING);
        }
    }
    hg_plant(spot, hypot(remainder(x, 14), north_m - 35), 0.3);
    return true;
}

static void drain_polder(hg_spot *spot, uint32_t seed, double x, double y) {
    const double across_m = y + 0.25 * x;
    const double from_ditch_m = fabs(remainder(across_m, 62));
    const bool is_dam = fabs(remainder(x, 170)) < 4 || hypot(x, y) < HG_OLD_TOWN_M + 14;
    if (from_ditch_m < 1.8 && !is_dam) {
        hg_flood(spot);
    } else if (from_ditch_m < 4 && !is_dam) {
        spot->top_m = spot->ground_m -=
            (spot->ground_m - HG_WATER_LEVEL_M) * (4 - from_ditch_m) / 2.3;
    }
    const int field = (int)floor(across_m / 62);
    const int farm = (int)floor(x / 170);
    const double east_m = fabs(x - (farm + 0.5) * 170);
    const double north_m = fabs(across_m - (field + 0.5) * 62);
    const double luck = hg_random(seed, farm, field);
    if (luck < 0.25 && north_m < 24) {
        hg_plant_grove(spot, seed, x, y, 9, 0.75);
    } else if (luck > 0.6 && east_m < 17 && north_m < 7 && hypot(x, y) > HG_OLD_TOWN_M + 10) {
        hg_build(spot, 11 - north_m, HG_BUILDING);
    }
}

void hg_outskirts(hg_spot *spot, uint32_t seed, double x, double y) {
    const double inland_m = x + 505 + 30 * hg_noise(seed, 0, y / 180);
    if (inland_m < 180) {
        raise_dunes(spot, seed, x, y, inland_m);
    } else if (!build_plot(spot, seed, x, y)) {
        drain_polder(spot, seed, x, y);
    }
}
