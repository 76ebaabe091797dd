#include "data/town/scan.h"

#include "common/base/numeric.h"
#include "common/format/labels.h"
#include "data/town/noise.h"
#include "data/town/town.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

#define SCAN_SLOPE 9.0 // the beam comes from the south, about six degrees from the vertical
#define NOISE_M 0.03
enum { SHADOW_CELLS = 40, STRIP_CELLS = 16 };

static float in_millimetres(double height_m) {
    return (float)(round(height_m * 1000) / 1000);
}

static hg_class class_of(hg_spot spot) {
    static const hg_class classes[] = {
        [HG_LAND] = HG_CLASS_GROUND,       [HG_OPEN_WATER] = HG_CLASS_WATER,
        [HG_BUILDING] = HG_CLASS_BUILDING, [HG_GLASS] = HG_CLASS_BUILDING,
        [HG_TREE] = HG_CLASS_TREE,         [HG_AFLOAT] = HG_CLASS_OTHER};
    return spot.cover == HG_AFLOAT && spot.is_bridge ? HG_CLASS_BRIDGE : classes[spot.cover];
}

static void scan_cell(uint32_t seed, const hg_scan *scan, int x, int y, double *beam_m) {
    hg_spot spot = hg_town_at(seed, (x + 0.5) * HG_CELL_M, (y + 0.5) * HG_CELL_M);
    *beam_m -= SCAN_SLOPE * HG_CELL_M;
    const bool is_shadowed = *beam_m > spot.top_m + 1;
    *beam_m = spot.cover == HG_BUILDING ? fmax(*beam_m, spot.top_m) : *beam_m;
    if (y < scan->south) {
        return;
    }
    const double luck = hg_random(seed + 1, x, y);
    if (spot.cover == HG_TREE) { // the beam gets some way into a crown
        spot.top_m -= 0.5 * luck * luck * (spot.top_m - spot.ground_m);
    }
    const bool is_glass_seen = hg_random(seed + 2, x, y) < 0.01;
    const bool has_surface =
        !is_shadowed && spot.cover != HG_OPEN_WATER && (spot.cover != HG_GLASS || is_glass_seen);
    const bool is_under_tree =
        spot.cover == HG_TREE && spot.ground_m > HG_WATER_LEVEL_M && luck > 0.35;
    const bool has_terrain = has_surface && (spot.cover == HG_LAND || is_under_tree);
    const double noise_m = NOISE_M * (hg_random(seed + 3, x, y) - 0.5);
    const size_t i = hg_at(x - scan->west, scan->south + scan->height - 1 - y, scan->width);
    scan->planes[HG_SCANNED_SURFACE][i] =
        has_surface ? in_millimetres(spot.top_m + noise_m) : FLT_MAX;
    scan->planes[HG_SCANNED_TERRAIN][i] =
        has_terrain ? in_millimetres(spot.ground_m + noise_m - 0.01 * luck) : FLT_MAX;
    scan->planes[HG_TRUE_SURFACE][i] = (float)spot.top_m;
    scan->planes[HG_TRUE_TERRAIN][i] = (float)spot.ground_m;
    scan->planes[HG_TRUE_COVER][i] = (float)spot.cover;
    scan->planes[HG_TRUE_CLASSES][i] = hg_classes[class_of(spot)].code;
}

void hg_scan_town(uint32_t seed, const hg_scan *scan) {
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < scan->width; first += STRIP_CELLS) {
        double beams_m[STRIP_CELLS] = {0};
        for (int y = scan->south - SHADOW_CELLS; y < scan->south + scan->height; y++) {
            for (int i = 0; i < hg_min(STRIP_CELLS, scan->width - first); i++) {
                scan_cell(seed, scan, scan->west + first + i, y, &beams_m[i]);
            }
        }
    }
}
