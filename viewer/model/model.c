#include "viewer/model/model.h"

#include "common/base/memory.h"
#include "viewer/model/crowns.h"
#include "viewer/model/cuts.h"
#include "viewer/model/facets.h"
#include "viewer/model/floors.h"

#include <stdlib.h>

#define COARSEST_FACET_M 1.01 // but for level 0
// As in shaders/cell.glsl.
#define STEEPEST_SLOPE 8.0F
#define FOLIAGE_STEP_M 0.4F
#define PIER_M 1.0F
#define PIER_SPACING_M 12.0F
#define PIER_CLEARANCE_M 3.5F
enum { SLOPE_STEPS = 127, PAST_THE_MAP_CELLS = 2 };

static hg_site *open_site(const hg_model_input *input) {
    hg_site *site = hg_alloc(1, sizeof *site);
    site->cell_m = (float)input->cell_m;
    site->x = -input->map.x;
    site->y = -input->map.y;
    site->is_coarse = input->level > 0 && input->cell_m > COARSEST_FACET_M;
    site->is_above_ground = input->is_above_ground;
    site->zero_m = (float)fmax(-input->min_m, 0);
    site->kinds_seen = 0;
    site->facets = NULL;
    site->facet_count = 0;
    const hg_rect inside = site->inside =
        hg_rect_intersection(hg_rect_grown(input->map, PAST_THE_MAP_CELLS),
                             hg_rect_grown((hg_rect){0, 0, HG_SITE, HG_SITE}, -HG_SITE_RIM));
    const float sample_m = (float)(input->range_m / UINT16_MAX);
    unsigned seen = 0;
    for (int y = 0; y < HG_SITE; y++) {
        const bool has_row = y >= inside.y && y < inside.y + inside.height;
        for (int x = 0, at = y * HG_SITE; x < HG_SITE; x++, at++) {
            const bool is_inside = has_row & (x >= inside.x) & (x < inside.x + inside.width);
            site->kinds[at] = is_inside ? input->kinds[at] : HG_KIND_OUTSIDE;
            site->surface_m[at] = sample_m * (float)input->samples[at];
            seen |= 1U << site->kinds[at];
        }
    }
    site->kinds_seen = seen;
    return site;
}

/// The gentler of the rises to both sides, or none when they disagree or one is a wall's.
static float column_rise_m(const hg_site *site, int at, int step) {
    const float *z_m = site->surface_m + at;
    const float before_m = site->labels[at - step] == HG_COLUMN_LABEL ? *z_m - z_m[-step] : 0;
    const float after_m = site->labels[at + step] == HG_COLUMN_LABEL ? z_m[step] - *z_m : 0;
    return hg_clampf(0, hg_minf(before_m, after_m), hg_maxf(before_m, after_m));
}

static hg_slope slope_of(const hg_site *site, int label, int at) {
    hg_slope slope = {0};
    if (label >= HG_FIRST_FACET) {
        slope = site->facets[label - HG_FIRST_FACET].slope;
    } else if (label == HG_COLUMN_LABEL) {
        slope = (hg_slope){0, column_rise_m(site, at, 1), column_rise_m(site, at, HG_SITE)};
    } else if (label == HG_GROUND_LABEL || label == HG_DECK_LABEL) {
        const float *z_m = site->floors_m[label] + at;
        slope = (hg_slope){0, (z_m[1] - z_m[-1]) / 2, (z_m[HG_SITE] - z_m[-HG_SITE]) / 2};
    }
    slope.z_m = label == HG_OUTSIDE_LABEL ? 0 : hg_label_height_m(site, label, at);
    return slope;
}

static float peak_of(hg_slope slope) {
    return slope.z_m + (fabsf(slope.east_m) + fabsf(slope.south_m)) / 2;
}

typedef struct {
    float per_slope;   ///< from a rise to a share of the steepest
    float steps_per_m; ///< of a plane's height, which reaches below the range
    float samples_per_m;
} scales;

static uint32_t pack_rise(float rise_m, const scales *s) {
    const float steps = SLOPE_STEPS * sqrtf(hg_minf(fabsf(rise_m) * s->per_slope, 1));
    return (uint32_t)(SLOPE_STEPS + 0.5F + copysignf(steps, rise_m));
}

static uint32_t pack_slope(hg_slope slope, const scales *s) {
    const float steps = hg_clampf((slope.z_m + HG_SINK_M) * s->steps_per_m, 0, UINT16_MAX);
    return (uint32_t)(steps + 0.5F) | pack_rise(slope.east_m, s) << 16 |
           pack_rise(slope.south_m, s) << 24;
}

static uint32_t foliage_steps(float above_m) {
    return (uint32_t)hg_clampf(above_m / FOLIAGE_STEP_M + 0.5F, 0, UINT8_MAX);
}

static uint16_t sample_of(float z_m, const scales *s) {
    return (uint16_t)hg_clampf(z_m * s->samples_per_m + 0.5F, 0, UINT16_MAX);
}

/// The label under a cell that is all deck: its floor, or more deck for a pier of a high bridge.
static int under_deck(const hg_site *site, int at) {
    const int side = (int)ceilf(PIER_M / site->cell_m);
    const int spacing = (int)ceilf(PIER_SPACING_M / site->cell_m);
    const int east = (site->x + at % HG_SITE) % spacing, south = (site->y + at / HG_SITE) % spacing;
    const int below = hg_floor_label(site, at);
    const bool is_pier =
        !site->is_coarse && east < side && south < side && site->cuts[at].inner == HG_DECK_LABEL &&
        site->floors_m[HG_DECK_LABEL][at] - site->floors_m[below][at] > PIER_CLEARANCE_M;
    return is_pier ? HG_DECK_LABEL : below;
}

/// Returns its peak in metres.
static float pack_cell(const hg_site *site, int at, const scales *s,
                       uint32_t words[HG_MODEL_WORDS]) {
    const hg_cut cut = site->cuts[at];
    const int under = cut.outer == HG_DECK_LABEL ? under_deck(site, at) : cut.outer;
    const hg_slope inner = slope_of(site, cut.inner, at);
    const hg_slope outer = under == cut.inner ? inner : slope_of(site, under, at);
    words[0] = pack_slope(inner, s);
    words[1] = under == cut.inner ? words[0] : pack_slope(outer, s);
    words[2] = cut.lines[0] | (uint32_t)cut.lines[1] << 16;
    // All zero is outside.
    words[3] = (uint32_t)(HG_KIND_OUTSIDE - hg_kind_of_label(site, cut.inner)) |
               (uint32_t)(HG_KIND_OUTSIDE - hg_kind_of_label(site, under)) << 3;
    float peak_m = hg_maxf(peak_of(inner), peak_of(outer));
    const hg_foliage f = site->foliage[at];
    if (f.top_m > 0 && cut.inner != HG_OUTSIDE_LABEL) {
        const float ground_m = site->floors_m[HG_GROUND_LABEL][at] - outer.z_m;
        const uint32_t top = foliage_steps(ground_m + f.top_m);
        words[3] |= (uint32_t)f.trunk << 6 | (uint32_t)f.tint << 9 | (uint32_t)f.rim << 12 |
                    foliage_steps(ground_m + f.bottom_m) << 16 | top << 24;
        peak_m = hg_maxf(peak_m, outer.z_m + FOLIAGE_STEP_M * (float)top);
    }
    return peak_m;
}

static void pack(const hg_site *site, double range_m, const hg_model_output *output) {
    const scales s = {1 / (STEEPEST_SLOPE * site->cell_m),
                      UINT16_MAX / ((float)range_m + HG_SINK_M),
                      (float)(UINT16_MAX / fmax(range_m, 1e-6))};
    const float slack_m =
        1 / s.steps_per_m + 1 / s.samples_per_m + site->cell_m / 32; // for rounding
    for (int y = 0, i = 0; y < HG_PYRAMID_TILE; y++) {
        for (int x = 0; x < HG_PYRAMID_TILE; x++, i++) {
            const int at = (y + HG_SITE_MARGIN) * HG_SITE + x + HG_SITE_MARGIN;
            output->peaks[i] = sample_of(pack_cell(site, at, &s, output->cells[i]) + slack_m, &s);
        }
    }
    for (int at = 0; at < HG_SITE_CELLS; at++) {
        const float top_m = site->foliage[at].top_m;
        const float crown_m = top_m > 0 ? site->floors_m[HG_GROUND_LABEL][at] + top_m : 0;
        const int label = site->labels[at];
        output->tops[at] = sample_of(hg_maxf(hg_label_height_m(site, label, at), crown_m), &s);
    }
}

void hg_build_model(const hg_model_input *input, const hg_model_output *output) {
    hg_site *site = open_site(input);
    hg_lay_floors(site);
    if (!site->is_coarse) {
        hg_find_facets(site);
    }
    hg_cut_cells(site);
    hg_plant_trees(site);
    pack(site, input->range_m, output);
    free(site->facets);
    free(site);
}
