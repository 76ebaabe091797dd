#include "viewer/model/facets.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

#define STEEPEST_ROOF 3.5F
#define WORST_MISS_M 0.9F // a larger one counts no more, so a chimney cannot hold out
#define BORDER_M 0.2F     // the cost of each neighbour with another label
#define SPIRE_M 4.0F      // over all that is near, a cell keeps its own height
enum { FIRST_REFIT_CELLS = 12, LAST_ROUNDS = 3, SMOOTHING_ROUNDS = 3, BRANCH_CELLS = 8 };

/// Of sloped facets from 3 x 3 cells, or of level ones from 2 x 2.
typedef struct {
    uint8_t kind;
    bool is_level;
    float roughest_m; ///< of a seed
    float tolerance_m;
    int least_cells;
    float settling_m; ///< then single cells join what comes this near
} tier;

static const tier tiers[] = {
    {HG_CLASS_BUILDING, false, 0.10F, 0.14F, 14, 0},
    {HG_CLASS_BUILDING, false, 0.40F, 0.25F, 9, 0.3F},
    {HG_CLASS_OTHER, true, 0.6F, 0.8F, 20, 0.45F},
    {HG_CLASS_BUILDING, true, 0.7F, 0.5F, 6, 0.8F},
    {HG_CLASS_BUILDING, true, 2.0F, 1.2F, 8, 1.5F},
};

typedef struct {
    hg_site *site;
    int *pending, pending_count;
    int *members, *blocks; ///< of the facet that grows
    int *tried;            ///< the last try that met each block
    int tries;
} grower;

static const int block_cells[] = {0, 1, HG_SITE, HG_SITE + 1};

static bool seed_level(const hg_site *site, int at, const tier *t, hg_slope *slope) {
    float low_m = INFINITY, high_m = -INFINITY;
    for (int i = 0; i < 4; i++) {
        low_m = hg_minf(low_m, site->surface_m[at + block_cells[i]]);
        high_m = hg_maxf(high_m, site->surface_m[at + block_cells[i]]);
    }
    *slope = (hg_slope){(low_m + high_m) / 2};
    return high_m - low_m < t->roughest_m;
}

static bool seed_sloped(const hg_site *site, int at, const tier *t, hg_slope *slope) {
    const float *z_m = site->surface_m + at;
    float sum_m = *z_m;
    for (int i = 0; i < 8; i += 2) {
        const int step = hg_around[i];
        if (fabsf(z_m[step] + z_m[-step] - 2 * *z_m) > t->roughest_m ||
            site->labels[at + step] != HG_PENDING_LABEL ||
            site->labels[at - step] != HG_PENDING_LABEL) {
            return false;
        }
        sum_m += z_m[step] + z_m[-step];
    }
    const float falling_m = z_m[HG_SITE + 1] - z_m[-HG_SITE - 1];
    const float rising_m = z_m[-HG_SITE + 1] - z_m[HG_SITE - 1];
    *slope = (hg_slope){sum_m / 9, (z_m[1] - z_m[-1] + falling_m + rising_m) / 6,
                        (z_m[HG_SITE] - z_m[-HG_SITE] + falling_m - rising_m) / 6};
    return hypotf(slope->east_m, slope->south_m) < STEEPEST_ROOF * site->cell_m;
}

/// By least squares.
static void refit(const grower *g, const tier *t, hg_facet *facet) {
    double x = 0, y = 0, z = 0, xx = 0, xy = 0, yy = 0, xz = 0, yz = 0;
    for (int i = 0; i < facet->cells; i++) {
        const int at = g->members[i];
        const int row = at / HG_SITE;
        const double east = at % HG_SITE - facet->x, south = row - facet->y;
        const double up = (double)g->site->surface_m[at];
        x += east, y += south, z += up;
        xx += east * east, xy += east * south, yy += south * south;
        xz += east * up, yz += south * up;
    }
    const double n = facet->cells;
    xx -= x * x / n, xy -= x * y / n, yy -= y * y / n, xz -= x * z / n, yz -= y * z / n;
    const double gain = t->is_level ? 0 : 1 / (xx * yy - xy * xy);
    const double east = gain * (xz * yy - yz * xy), south = gain * (yz * xx - xz * xy);
    facet->slope = (hg_slope){(float)((z - east * x - south * y) / n), (float)east, (float)south};
}

static bool takes_block(const hg_site *site, const hg_facet *facet, int label, int block,
                        float tolerance_m) {
    for (int i = 0; i < 4; i++) {
        const int at = block + block_cells[i];
        if (site->labels[at] != label &&
            (site->labels[at] != HG_PENDING_LABEL || site->kinds[at] != facet->kind ||
             fabsf(hg_facet_height_m(facet, block % HG_SITE + i % 2, block / HG_SITE + i / 2) -
                   site->surface_m[at]) > tolerance_m)) {
            return false;
        }
    }
    return true;
}

/// In blocks of 2 x 2, or it would creep along the line where it crosses another roof.
static void grow(grower *g, const tier *t, int seed, uint16_t label, hg_facet *facet) {
    hg_site *site = g->site;
    const float slope = hypotf(facet->slope.east_m, facet->slope.south_m) / site->cell_m;
    const float tolerance_m = t->tolerance_m * hypotf(1, slope);
    int block_count = 1;
    int refit_cells = FIRST_REFIT_CELLS;
    g->blocks[0] = seed;
    g->tried[seed] = ++g->tries;
    for (int next = 0; next < block_count; next++) {
        const int block = g->blocks[next];
        if (!takes_block(site, facet, label, block, tolerance_m)) {
            continue;
        }
        for (int i = 0; i < 4; i++) {
            if (site->labels[block + block_cells[i]] != label) {
                site->labels[block + block_cells[i]] = label;
                g->members[facet->cells++] = block + block_cells[i];
            }
            if (g->tried[block + hg_around[i]] != g->tries) {
                g->tried[block + hg_around[i]] = g->tries;
                g->blocks[block_count++] = block + hg_around[i];
            }
        }
        if (facet->cells >= refit_cells) {
            refit(g, t, facet);
            refit_cells *= 2;
        }
    }
}

static void try_seed(grower *g, const tier *t, int at) {
    hg_site *site = g->site;
    hg_facet facet = {.x = at % HG_SITE, .y = at / HG_SITE, .kind = site->kinds[at]};
    if (site->labels[at] != HG_PENDING_LABEL || facet.kind != t->kind ||
        HG_FIRST_FACET + site->facet_count > UINT16_MAX ||
        !(t->is_level ? seed_level : seed_sloped)(site, at, t, &facet.slope)) {
        return;
    }
    grow(g, t, at, (uint16_t)(HG_FIRST_FACET + site->facet_count), &facet);
    if (facet.cells >= t->least_cells) {
        refit(g, t, &facet);
        HG_APPEND(site->facets, site->facet_count, facet);
        return;
    }
    for (int i = 0; i < facet.cells; i++) {
        site->labels[g->members[i]] = HG_PENDING_LABEL;
    }
}

/// What sticks up from a roof there is a branch that hangs over it.
static bool is_near_tree(const hg_site *site, int at) {
    bool is_near = false;
    for (int y = -BRANCH_CELLS; y <= BRANCH_CELLS; y++) {
        for (int x = -BRANCH_CELLS; x <= BRANCH_CELLS; x++) {
            is_near |=
                site->kinds[hg_clamp(at + y * HG_SITE + x, 0, HG_SITE_CELLS - 1)] == HG_CLASS_TREE;
        }
    }
    return is_near;
}

/// The label within `reach` cells whose surface comes nearest. Pending when none is near enough.
static uint16_t nearest_label(const hg_site *site, int at, int reach, float tolerance_m) {
    uint16_t best = HG_PENDING_LABEL;
    float least_m = tolerance_m;
    float least_over_m = INFINITY;
    for (int y = -reach; y <= reach; y++) {
        for (int x = -reach; x <= reach; x++) {
            // What sticks up at a building's edge is a railing, and no spire.
            least_over_m =
                site->kinds[at + y * HG_SITE + x] == HG_CLASS_BUILDING ? least_over_m : 0;
            uint16_t label = site->labels[at + y * HG_SITE + x];
            label = label <= HG_DECK_LABEL ? hg_floor_label(site, at) : label;
            if (label == best || (label > HG_DECK_LABEL && label < HG_FIRST_FACET) ||
                (label >= HG_FIRST_FACET && hg_kind_of_label(site, label) != site->kinds[at])) {
                continue;
            }
            const float over_m = site->surface_m[at] - hg_label_height_m(site, label, at);
            least_over_m = hg_minf(least_over_m, over_m);
            if (fabsf(over_m) < least_m) {
                least_m = fabsf(over_m);
                best = label;
            }
        }
    }
    return best != HG_PENDING_LABEL && least_over_m > SPIRE_M && !is_near_tree(site, at)
               ? HG_PENDING_LABEL
               : best;
}

/// All at once, so that no side is favoured.
static void settle(grower *g, int reach, float tolerance_m) {
    hg_site *site = g->site;
    int *chosen = g->members;
    for (int i = 0; i < g->pending_count; i++) {
        const int at = g->pending[i];
        chosen[i] = site->labels[at] == HG_PENDING_LABEL && tolerance_m > 0
                        ? nearest_label(site, at, reach, tolerance_m)
                        : site->labels[at];
    }
    int left = 0;
    for (int i = 0; i < g->pending_count; i++) {
        site->labels[g->pending[i]] = (uint16_t)chosen[i];
        g->pending[left] = g->pending[i];
        left += chosen[i] == HG_PENDING_LABEL;
    }
    g->pending_count = left;
}

static float cost_of(const hg_site *site, const uint16_t *labels, int at, uint16_t label) {
    int others = 0;
    for (int i = 0; i < 8; i++) {
        others += labels[at + hg_around[i]] != label;
    }
    const int level =
        label <= HG_WATER_LABEL ? HG_GROUND_LABEL : label; // heights do not tell those apart
    return hg_minf(fabsf(site->surface_m[at] - hg_label_height_m(site, level, at)), WORST_MISS_M) +
           BORDER_M * (float)others;
}

/// A cell on a border goes to the side that fits it and keeps the border short.
static void smooth_borders(hg_site *site) {
    uint16_t *labels = site->labels;
    for (int at = HG_SITE_FIRST; at < HG_SITE_END; at++) {
        const uint16_t own = labels[at];
        const int alike = (labels[at - 1] == own) + (labels[at + 1] == own) +
                          (labels[at - HG_SITE] == own) + (labels[at + HG_SITE] == own);
        if (alike > 2 || site->kinds[at] == HG_KIND_OUTSIDE) {
            continue;
        }
        float least_m =
            cost_of(site, labels, at, own) - (own == HG_COLUMN_LABEL ? WORST_MISS_M : 0);
        for (int i = 0; i < 4; i++) {
            const uint16_t other = labels[at + hg_around[i]];
            const bool may = other != own && other != labels[at] && other != HG_COLUMN_LABEL &&
                             other != HG_OUTSIDE_LABEL;
            const float cost_m = may ? cost_of(site, labels, at, other) : INFINITY;
            labels[at] = cost_m < least_m ? other : labels[at];
            least_m = hg_minf(cost_m, least_m);
        }
    }
}

void hg_find_facets(hg_site *site) {
    int *memory = hg_alloc(HG_SITE_CELLS, 4 * sizeof *memory);
    grower g = {site, memory, .members = memory + HG_SITE_CELLS,
                .blocks = memory + (size_t)2 * HG_SITE_CELLS,
                .tried = memory + (size_t)3 * HG_SITE_CELLS};
    memset(g.tried, 0, HG_SITE_CELLS * sizeof *g.tried);
    for (int i = 0; i < HG_SITE_CELLS; i++) {
        g.pending[g.pending_count] = i;
        g.pending_count += site->labels[i] == HG_PENDING_LABEL;
    }
    for (const tier *t = tiers; t < tiers + HG_COUNT(tiers); t++) {
        for (int i = 0; i < g.pending_count; i++) {
            try_seed(&g, t, g.pending[i]);
        }
        settle(&g, 1, t->settling_m);
    }
    for (int round = 0; round < LAST_ROUNDS; round++) {
        settle(&g, 2, INFINITY);
    }
    for (int i = 0; i < g.pending_count; i++) {
        const int at = g.pending[i];
        site->labels[at] = site->kinds[at] == HG_CLASS_BUILDING ? HG_COLUMN_LABEL : HG_WATER_LABEL;
    }
    for (int round = 0; round < SMOOTHING_ROUNDS; round++) {
        smooth_borders(site);
    }
    free(memory);
}
