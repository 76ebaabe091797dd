#include "data/town/noise.h"
#include "data/town/parts.h"

#include <math.h>

void hg_flood(hg_spot *spot) {
    *spot = (hg_spot){HG_WATER_LEVEL_M, HG_WATER_LEVEL_M, HG_OPEN_WATER};
}

void hg_build(hg_spot *spot, double top_m, hg_cover cover) {
    if (top_m > spot->top_m) {
        spot->top_m = top_m;
        spot->cover = cover;
    }
}

void hg_plant(hg_spot *spot, double away_m, double luck) {
    const double radius_m = 2.6 + 2.2 * luck;
    if (away_m < radius_m && spot->cover != HG_BUILDING) {
        const double dome = sqrt(1 - away_m * away_m / (radius_m * radius_m));
        hg_build(spot, spot->ground_m + radius_m * (1.3 + 1.7 * dome), HG_TREE);
    }
}

void hg_plant_grove(hg_spot *spot, uint32_t seed, double x, double y, double spacing_m,
                    double chance) {
    for (int i = 0; i < 4; i++) {
        const int column = (int)floor(x / spacing_m) + i % 2;
        const int row = (int)floor(y / spacing_m) + i / 2;
        if (hg_random(seed, column, row) < chance) {
            const double trunk_x =
                (column + 0.7 * hg_random(seed + 1, column, row) - 0.35) * spacing_m;
            const double trunk_y =
                (row + 0.7 * hg_random(seed + 2, column, row) - 0.35) * spacing_m;
            hg_plant(spot, hypot(x - trunk_x, y - trunk_y), hg_random(seed + 3, column, row));
        }
    }
}

hg_spot hg_town_at(uint32_t seed, double x, double y) {
    const int column = (int)floor(x / HG_TOWN_M);
    const int row = (int)floor(y / HG_TOWN_M);
    const uint32_t own_seed = (uint32_t)(hg_random(seed, column, row) * 1e9);
    const double ground_m =
        0.7 + 0.5 * hg_noise(seed, x / 140, y / 140) + 0.1 * hg_noise(seed + 1, x / 19, y / 19);
    hg_spot spot = {ground_m, ground_m, HG_LAND};
    const double east_m = x - column * HG_TOWN_M - 570;
    const double north_m = y - row * HG_TOWN_M - 410;
    if (hypot(east_m, north_m) < HG_OLD_TOWN_M) {
        hg_old_town(&spot, own_seed, east_m, north_m);
    } else {
        hg_outskirts(&spot, own_seed, east_m, north_m);
    }
    return spot;
}
