#include "prep/stage/fill/findings.h"

#include "common/base/log.h"

#define BIN_M 0.1F
#define OPEN_GROUND_M 0.4 // is this close to the terrain
#define LEAST_OPEN_SHARE 0.05
#define PEAK_SHARE 0.3 // of the cells within one such band are open ground, wherever it lies
#define RARE_SHARE 0.01
#define THICKEST_COVER_M 10.0 // no forest is without a gap that lets the scanner lower than this
#define NOTABLE_SHARE 0.1
#define FLOODED_SHARE 0.2 // more than a city's canals
#define STANDING_M 1.0
#define SWAPPED_RATIO 4
enum { STRIDE = 4, MIDDLE = HG_DIFFERENCE_BINS / 2, LEAST_CELLS = 20 };

void hg_compare_models(hg_findings *findings, const float *surface_m, const float *terrain_m) {
    uint16_t counts[HG_DIFFERENCE_BINS] = {0};
    int lowest = MIDDLE;
    int highest = MIDDLE;
    for (int y = 0; y < HG_BLOCK; y += STRIDE) {
        for (size_t i = hg_window_at(0, y); i < hg_window_at(HG_BLOCK, y); i += STRIDE) {
            const float difference_m = surface_m[i] - terrain_m[i];
            const int bin =
                (int)hg_clampf(difference_m * (1 / BIN_M) + MIDDLE + 0.5F, 0, 2 * MIDDLE);
            const bool is_shared = hg_is_measured(difference_m);
            counts[bin] = (uint16_t)(counts[bin] + is_shared);
            lowest = hg_min(lowest, is_shared ? bin : MIDDLE);
            highest = hg_max(highest, is_shared ? bin : MIDDLE);
        }
    }
    for (int bin = lowest; bin <= highest; bin++) {
        if (counts[bin] > 0) {
            findings->differences[bin] += counts[bin];
        }
    }
}

static double difference_at(int bin) {
    return (bin - MIDDLE) * (double)BIN_M;
}

static double count_between(const hg_findings *findings, double low_m, double high_m) {
    double count = 0;
    const int last = (int)hg_clampd(round(high_m / (double)BIN_M) + MIDDLE, -1, 2 * MIDDLE);
    for (int bin = (int)hg_clampd(round(low_m / (double)BIN_M) + MIDDLE, 0, HG_DIFFERENCE_BINS);
         bin <= last; bin++) {
        count += (double)findings->differences[bin];
    }
    return count;
}

static double quantile(const hg_findings *findings, double count) {
    int bin = 0;
    for (double below = 0; bin < 2 * MIDDLE && below + (double)findings->differences[bin] <= count;
         bin++) {
        below += (double)findings->differences[bin];
    }
    return difference_at(bin);
}

static void report_models(const hg_findings *findings) {
    const double all = count_between(findings, -HUGE_VAL, HUGE_VAL);
    const double below = count_between(findings, -HUGE_VAL, -STANDING_M);
    if (all < LEAST_CELLS) {
        return;
    }
    if (below > RARE_SHARE * all &&
        below > SWAPPED_RATIO * count_between(findings, STANDING_M, HUGE_VAL)) {
        hg_warn("the terrain stands above the surface; are the two models swapped (--dsm and --dtm "
                "settle it), or in other units or vertical datums?");
        return;
    }
    int peak = 0;
    for (int bin = 0; bin < HG_DIFFERENCE_BINS; bin++) {
        peak = findings->differences[bin] > findings->differences[peak] ? bin : peak;
    }
    const double peak_m = difference_at(peak);
    const bool is_sharp = count_between(findings, peak_m - OPEN_GROUND_M / 2,
                                        peak_m + OPEN_GROUND_M / 2) > PEAK_SHARE * all;
    const double floor_m = quantile(findings, RARE_SHARE * all);
    const double ground_m = is_sharp ? peak_m : floor_m;
    if (count_between(findings, -OPEN_GROUND_M, OPEN_GROUND_M) < LEAST_OPEN_SHARE * all &&
        (is_sharp || floor_m > THICKEST_COVER_M || below > PEAK_SHARE * all)) {
        hg_warn("open ground lies at %s%.1f m and not at 0; do the two models differ in vertical "
                "datum or unit (--z-unit)? --height surface leaves the terrain out",
                ground_m >= difference_at(2 * MIDDLE) ? "over " : (is_sharp ? "" : "about "),
                ground_m);
    }
}

void hg_report_findings(const hg_findings *findings) {
    const atomic_llong *outputs = findings->output_cells;
    const double inside =
        fmax((double)(outputs[HG_MEASURED] + outputs[HG_FILLED] + outputs[HG_WATER]), 1);
    report_models(findings);
    const double cells = fmax((double)findings->cells, 1);
    const double guessed_share =
        fmin((double)findings->guessed_edge_cells / cells, (double)outputs[HG_FILLED] / inside);
    const double flooded_share =
        fmin((double)findings->edge_water_cells / cells, (double)outputs[HG_WATER] / inside);
    if (guessed_share > NOTABLE_SHARE) {
        hg_warn("about %.0f%% of the map is nodata that reaches the input's edge, and is filled "
                "with invented ground; "
                "use --edge-holes outside for a clipped area, or --edge-holes sea",
                100 * guessed_share);
    }
    if (findings->sea_cells > 0 && outputs[HG_WATER] > 0) {
        hg_note("nodata along the coast is taken for sea at 0 m (--edge-holes and --sea-level "
                "settle it)");
    } else if (flooded_share > FLOODED_SHARE) {
        hg_note("about %.0f%% of the map is nodata that reaches the input's edge, and is taken for "
                "water; use --edge-holes outside for a clipped area",
                100 * flooded_share);
    }
}
