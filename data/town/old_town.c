// Three rings of gabled blocks, each behind a canal, around a square with a church.
#include "common/base/numeric.h"
#include "data/town/noise.h"
#include "data/town/parts.h"

#include <math.h>

#define SQUARE_M 54.0
#define RING_M 96.0
// Distances outward within a ring.
#define BLOCK_END_M 58.0
#define CANAL_FROM_M 68.0
#define CANAL_TO_M 86.0
#define HOUSE_DEPTH_M 15.0
#define HALF_STREET_M 4.5

typedef struct {
    uint32_t seed;    ///< of this block
    double outward_m; ///< from the ring's inner edge
    double share;     ///< of the way from one street to the next
    double length_m;  ///< between those streets, here
    double from_street_m;
} ring_place;

static void build_church(hg_spot *spot, double x, double y) {
    const double tower_m = fmax(fabs(x + 27), fabs(y));
    if (fabs(x) < 30 && fabs(y) < 11) {
        hg_build(spot, 31 - 1.2 * fabs(y), HG_BUILDING);
    }
    if (fabs(x - 10) < 8 && fabs(y) < 23) {
        hg_build(spot, 29 - 1.2 * fabs(x - 10), HG_BUILDING);
    }
    if (tower_m < 7) {
        hg_build(spot, tower_m > 5 ? 52 : 96 - 7 * tower_m, HG_BUILDING);
    }
    if (fabs(hypot(x, y) - 42) < 5) {
        const double step = HG_PI / 11;
        const double angle = round(atan2(y, x) / step) * step;
        hg_plant(spot, hypot(x - 42 * cos(angle), y - 42 * sin(angle)), 0.5);
    }
}

/// `along` counts houses along a row, and `depth_m` goes in from the street.
static void build_house(hg_spot *spot, uint32_t seed, double along, double depth_m) {
    const int house = (int)floor(along);
    if (depth_m > HOUSE_DEPTH_M - 4 * hg_random(seed, house, 0)) {
        return;
    }
    const double eaves_m = 9.5 + 7 * hg_random(seed, house, 1);
    const double style = hg_random(seed, house, 2);
    double roof_m = 4.2 * (1 - 2 * fabs(along - house - 0.5)); // a gable to the street
    if (style < 0.15) {
        roof_m = 0;
    } else if (style < 0.4) {
        roof_m = fmin(roof_m, 1.2 * depth_m);
    }
    hg_build(spot, eaves_m + roof_m, HG_BUILDING);
}

static void build_block(hg_spot *spot, const ring_place *at, double radius_m, double x, double y) {
    const double from_front_m = fmin(at->outward_m, BLOCK_END_M - at->outward_m);
    const double from_end_m = at->from_street_m - HALF_STREET_M;
    if (from_end_m < 0) {
        return;
    }
    if (hg_random(at->seed, 0, 9) < 0.08) { // a park
        hg_plant_grove(spot, at->seed, x, y, 10, 0.7);
    } else if (from_front_m < HOUSE_DEPTH_M) {
        const bool is_outer = at->outward_m > BLOCK_END_M / 2;
        const double front_radius_m = radius_m - at->outward_m + (is_outer ? BLOCK_END_M : 0);
        const double houses = round(at->length_m * front_radius_m / radius_m / 7.5);
        build_house(spot, at->seed + (uint32_t)is_outer, at->share * houses, from_front_m);
    } else if (from_end_m < HOUSE_DEPTH_M) {
        build_house(spot, at->seed + 2 + (at->share > 0.5), (at->outward_m - HOUSE_DEPTH_M) / 7,
                    from_end_m);
    }
    if (from_front_m > HOUSE_DEPTH_M + 1 && from_end_m > HOUSE_DEPTH_M + 1) {
        hg_plant_grove(spot, at->seed, x, y, 11, 0.55);
    }
}

static void build_canal(hg_spot *spot, const ring_place *at) {
    const double half_m = (CANAL_TO_M - CANAL_FROM_M) / 2;
    const double from_middle_m = fabs(at->outward_m - CANAL_FROM_M - half_m);
    const double berths = round(at->length_m / 14);
    const int berth = (int)floor(at->share * berths);
    const double along_m = (at->share * berths - berth - 0.5) * at->length_m / berths;
    const int side = at->outward_m > CANAL_FROM_M + half_m;
    const bool is_by_bridge = berth == 0 || berth == (int)berths - 1;
    if (from_middle_m < half_m) {
        const double quay_m = spot->ground_m;
        hg_flood(spot);
        if (at->from_street_m < HALF_STREET_M) {
            hg_build(spot, quay_m + 1.3 * cos(from_middle_m / half_m * HG_PI / 2), HG_AFLOAT);
            spot->is_bridge = true;
        } else if (!is_by_bridge && hg_random(at->seed, berth, 4 + side) < 0.3 &&
                   fabs(along_m) < 5.5 && fabs(from_middle_m - half_m + 2.6) < 1.7) {
            hg_build(spot, fabs(along_m) < 3.5 ? 1.9 : 0.3, HG_AFLOAT);
        }
    }
    if (!is_by_bridge && hg_random(at->seed, berth, 6 + side) < 0.8) {
        hg_plant(spot, hypot(along_m, from_middle_m - half_m - 2),
                 0.8 * hg_random(at->seed, berth, 10 + side));
    }
}

void hg_old_town(hg_spot *spot, uint32_t seed, double x, double y) {
    const double radius_m = hypot(x, y);
    if (radius_m < SQUARE_M) {
        build_church(spot, x, y);
        return;
    }
    const int ring = (int)((radius_m - SQUARE_M) / RING_M);
    const int streets = ring == 0 ? 7 : 14;
    const double turn = (atan2(y, x) / (2 * HG_PI) + 1.03) * streets;
    ring_place at = {.seed = (uint32_t)(1e9 * hg_random(seed, ring, (int)turn % streets)),
                     .outward_m = radius_m - SQUARE_M - ring * RING_M,
                     .share = turn - floor(turn),
                     .length_m = 2 * HG_PI * radius_m / streets};
    at.from_street_m = fmin(at.share, 1 - at.share) * at.length_m;
    if (at.outward_m < BLOCK_END_M) {
        build_block(spot, &at, radius_m, x, y);
    } else {
        // Boats and trees keep one spacing across the canal, so that they stay whole.
        at.length_m *= (radius_m - at.outward_m + CANAL_FROM_M) / radius_m;
        build_canal(spot, &at);
    }
}
