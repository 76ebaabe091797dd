#include "viewer/model/floors.h"

#include "common/base/memory.h"
#include "common/raster/filters.h"

#include <stdlib.h>
#include <string.h>

#define SHORE_WEIGHT 0.2F // of a line from land to water, beside one that has the same at both ends
#define STEEPEST_DECK 0.25F // past that it is a railing, a car or the edge
#define EDGE_TRUST 0.002F   // a cell beside another kind holds some of that
#define CANOPY_M 12.0F      // deep in a forest, the ground is taken to lie this far down
#define CANOPY_TRUST 1e-4F
#define ARCH_BLUR_M 2.5F
#define NEAR_WATER 0.02F
#define HIGH_BRIDGE_M 6.0F
enum { LONGEST_ARCH_BLUR = 16 };

static bool hides_floor(int kind) {
    return kind == HG_CLASS_TREE || kind == HG_CLASS_OTHER || kind == HG_CLASS_BRIDGE;
}

static float wetness_of(int kind) {
    return kind == HG_KIND_OUTSIDE ? 0 : (kind == HG_CLASS_WATER ? 1.0F : -1.0F);
}

/// The hidden cells from `first` on learn what lies at the two ends of their line.
static void vote_along(const uint8_t *kinds, int first, int step, float *votes) {
    int count = 1;
    while (hides_floor(kinds[first + count * step])) {
        count++;
    }
    const float before = wetness_of(kinds[first - step]);
    const float after = wetness_of(kinds[first + count * step]);
    const float weight = (before == after ? 1 : SHORE_WEIGHT) / (float)(count + 1);
    const float change = weight * (after - before) / (float)(count + 1);
    for (int i = 0; i < count; i++) {
        votes[first + i * step] += weight * before + change * (float)(i + 1);
    }
}

HG_VECTORIZED static void keep_majority(const uint8_t *restrict from, uint8_t *restrict to) {
    for (int i = HG_SITE_FIRST; i < HG_SITE_END; i++) {
        const uint8_t *above = from + i - HG_SITE;
        const uint8_t *below = from + i + HG_SITE;
        to[i] = (uint8_t)(above[-1] + above[0] + above[1] + from[i - 1] + from[i] + from[i + 1] +
                          below[-1] + below[0] + below[1]) > 4;
    }
}

/// A quay runs on under a crown, since the lines along it have the same at both ends.
static void find_water(hg_site *site) {
    static const int steps[] = {1,           HG_SITE,     HG_SITE + 1,     HG_SITE - 1,
                                HG_SITE + 2, HG_SITE - 2, 2 * HG_SITE + 1, 2 * HG_SITE - 1};
    const uint8_t *kinds = site->kinds;
    float *votes = memset(site->scratch[0], 0, sizeof site->scratch[0]);
    for (int i = HG_SITE_FIRST; i < HG_SITE_END; i++) {
        for (size_t j = 0; hides_floor(kinds[i]) && j < HG_COUNT(steps); j++) {
            if (!hides_floor(kinds[i - steps[j]])) {
                vote_along(kinds, i, steps[j], votes);
            }
        }
    }
    uint8_t *rough = site->is_coarse ? site->is_wet : (uint8_t *)site->scratch[1];
    for (int i = 0; i < HG_SITE_CELLS; i++) {
        rough[i] = (kinds[i] == HG_CLASS_WATER) | (votes[i] > 0);
    }
    if (!site->is_coarse) {
        keep_majority(rough, site->is_wet);
    }
}

/// Where the trust is under 1, a value is made up from ever larger surroundings (Gortler's
/// pull-push).
// NOLINTNEXTLINE(misc-no-recursion): the side halves
static void fill_in(float *values, const float *trust, int side) {
    const int half = (side + 1) / 2;
    float *means = hg_alloc_zero(hg_at(0, half, half), 2 * sizeof *means);
    float *sums = means + hg_at(0, half, half);
    for (int y = 0; y < side; y++) {
        for (int x = 0; x < side; x++) {
            means[y / 2 * half + x / 2] += trust[y * side + x] * values[y * side + x];
            sums[y / 2 * half + x / 2] += trust[y * side + x];
        }
    }
    for (int i = 0; i < half * half; i++) {
        means[i] = sums[i] > 0 ? means[i] / sums[i] : 0;
        sums[i] = half > 1 ? hg_minf(sums[i], 1) : 1;
    }
    if (half > 1) {
        fill_in(means, sums, half);
    }
    for (int y = 0; y < side; y++) {
        const float *near = means + hg_at(0, y / 2, half);
        const float *far = means + hg_at(0, hg_clamp(y / 2 + y % 2 * 2 - 1, 0, half - 1), half);
        for (int x = 0; x < side; x++) {
            const int next = hg_clamp(x / 2 + x % 2 * 2 - 1, 0, half - 1);
            const float wide = (9 * near[x / 2] + 3 * (near[next] + far[x / 2]) + far[next]) / 16;
            values[y * side + x] = hg_mixf(wide, values[y * side + x], trust[y * side + x]);
        }
    }
    free(means);
}

static void spread_floor(hg_site *site, int label) {
    const int kind = hg_kind_of_label(site, label);
    const float step_m = label == HG_DECK_LABEL ? STEEPEST_DECK * site->cell_m : INFINITY;
    const uint8_t *kinds = site->kinds;
    float *floor_m = memcpy(site->floors_m[label], site->surface_m, sizeof site->surface_m);
    float *trust = memset(site->scratch[0], 0, sizeof site->scratch[0]);
    for (int i = HG_SITE_FIRST; i < HG_SITE_END; i++) {
        if (kinds[i] == kind) {
            bool is_inside = true;
            for (int j = 0; j < 4; j++) {
                const int other = i + hg_around[j];
                is_inside &= (kinds[other] == kinds[i]) &
                             (fabsf(site->surface_m[other] - floor_m[i]) < step_m);
            }
            trust[i] = is_inside ? 1 : EDGE_TRUST;
        } else if (label == HG_GROUND_LABEL && kinds[i] == HG_CLASS_TREE) {
            floor_m[i] -= CANOPY_M;
            trust[i] = CANOPY_TRUST;
        }
    }
    fill_in(floor_m, trust, HG_SITE);
    if (!site->is_coarse && label != HG_WATER_LABEL) {
        hg_blur(floor_m, HG_SITE_CELLS, HG_SITE, 1, site->scratch[0]);
    }
}

/// Above ground, a bridge's height counts from the water and the street's from itself, which
/// leaves a step between them. So a low bridge becomes an arch from street to street.
static void arch_decks(hg_site *site) {
    float *wetness = site->scratch[1];
    for (int i = 0; i < HG_SITE_CELLS; i++) {
        wetness[i] = site->is_wet[i];
    }
    const int reach = hg_clamp((int)lroundf(ARCH_BLUR_M / site->cell_m), 1, LONGEST_ARCH_BLUR);
    hg_blur(wetness, HG_SITE_CELLS, HG_SITE, (size_t)reach, site->scratch[0]);
    float *nearness = memcpy(site->scratch[2], wetness, sizeof site->scratch[2]); // for its ends
    hg_blur(nearness, HG_SITE_CELLS, HG_SITE, (size_t)reach, site->scratch[0]);
    float *deck_m = site->floors_m[HG_DECK_LABEL];
    for (int i = 0; i < HG_SITE_CELLS; i++) {
        const float is_low =
            1 - hg_smoothstep(HG_LOW_BRIDGE_M, HIGH_BRIDGE_M, deck_m[i] - site->zero_m);
        const float arch_m = site->zero_m + HG_ARCH_M * wetness[i] * wetness[i];
        deck_m[i] = hg_mixf(deck_m[i], arch_m, is_low * hg_smoothstep(0, NEAR_WATER, nearness[i]));
    }
}

static uint16_t first_label(const hg_site *site, int at) {
    switch (site->kinds[at]) {
    case HG_KIND_OUTSIDE:
        return HG_OUTSIDE_LABEL;
    case HG_CLASS_NONE:
        return HG_COLUMN_LABEL;
    case HG_CLASS_BRIDGE:
        return HG_DECK_LABEL;
    case HG_CLASS_BUILDING:
        return site->is_coarse ? HG_COLUMN_LABEL : HG_PENDING_LABEL;
    case HG_CLASS_OTHER:
        return site->is_wet[at] && !site->is_coarse ? HG_PENDING_LABEL : hg_floor_label(site, at);
    default:
        return hg_floor_label(site, at);
    }
}

void hg_lay_floors(hg_site *site) {
    memset(site->is_wet, 0, sizeof site->is_wet);
    if (hg_site_has(site, HG_CLASS_WATER)) {
        find_water(site);
    }
    for (int label = HG_GROUND_LABEL; label <= HG_DECK_LABEL; label++) {
        if (site->is_above_ground && label != HG_DECK_LABEL) {
            hg_set_floats(site->floors_m[label], HG_SITE_CELLS,
                          site->zero_m - (label == HG_WATER_LABEL ? HG_SINK_M : 0));
        } else if (label == HG_GROUND_LABEL || hg_site_has(site, hg_kind_of_label(site, label))) {
            spread_floor(site, label);
        }
    }
    if (site->is_above_ground && hg_site_has(site, HG_CLASS_BRIDGE)) {
        arch_decks(site);
    }
    for (int i = 0; i < HG_SITE_CELLS; i++) {
        site->labels[i] = first_label(site, i);
        if (site->is_above_ground && site->kinds[i] == HG_CLASS_OTHER) {
            site->surface_m[i] -= HG_SINK_M;
        }
    }
}
