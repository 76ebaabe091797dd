#include "viewer/model/crowns.h"

#include "common/base/memory.h"
#include "common/raster/filters.h"
#include "viewer/model/outlines.h"

#include <stdlib.h>
#include <string.h>

#define CANOPY_BLUR_M 0.8F
#define LEAST_LOBE_M2 3.0
#define SPREAD_SIGMAS 2.35 // a disc has 2; lobes overlap, and their hull is sparse
#define CORE_SIGMAS 1.9
#define CORE_HEIGHT 0.92F
#define TRUNK_SHARE 0.26F // of the height
#define HEADROOM_M 2.3F
#define HEADROOM_SHARE 0.4F // the most that it takes of a small tree
#define DEEPEST_CROWN 3.0F  // in radii
#define TREE_REACH 0.3F     // a lobe within this share of a tree's height is part of it
#define TRUNK_GIRTH 0.014F  // its radius, by the height
enum { LONGEST_BLUR = 8, NO_LOBE = -1, FURTHEST_TRUNK_CELLS = 12 };

typedef struct {
    hg_moments cells;
    float top_m; ///< above the ground
    float x, y;
    int tree;         ///< the lobe that has its trunk
    hg_moments whole; ///< with those that share it
} lobe;

typedef struct {
    lobe *items;
    int count;
} lobe_list;

static float canopy_at(const hg_site *site, int at) {
    const float above_m = site->surface_m[at] - site->floors_m[HG_GROUND_LABEL][at];
    return site->kinds[at] == HG_CLASS_TREE ? hg_maxf(above_m, HEADROOM_M) : 0;
}

static void add_moments(hg_moments *sum, hg_moments more) {
    *sum = (hg_moments){sum->n + more.n,   sum->x + more.x,   sum->y + more.y,
                        sum->xx + more.xx, sum->xy + more.xy, sum->yy + more.yy};
}

static int step_uphill(const float *canopy_m, int at) {
    int best = at;
    for (int i = 0; at >= HG_SITE_FIRST && at < HG_SITE_END && i < 8; i++) {
        const int other = at + hg_around[i];
        // On a level canopy, all cells drift one way.
        const bool is_higher =
            canopy_m[other] > canopy_m[best] || (canopy_m[other] == canopy_m[best] && other > best);
        best = is_higher ? other : best;
    }
    return best;
}

static int find_lobe(const float *canopy_m, int from, int *lobe_of, lobe_list *lobes) {
    int top = from;
    while (lobe_of[top] == NO_LOBE) {
        const int next = step_uphill(canopy_m, top);
        lobe_of[top] = next == top ? lobes->count : NO_LOBE - 1 - next; // the way back is kept
        if (next == top) {
            HG_APPEND(lobes->items, lobes->count, (lobe){0});
        }
        top = next;
    }
    for (int at = from; at != top;) {
        const int next = NO_LOBE - 1 - lobe_of[at];
        lobe_of[at] = lobe_of[top];
        at = next;
    }
    return lobe_of[top];
}

static int compare_heights(const void *first, const void *second) {
    const lobe *a = first, *b = second;
    return a->top_m != b->top_m ? hg_compare_floats(&b->top_m, &a->top_m)
                                : hg_compare_floats(&a->x, &b->x);
}

/// The highest first.
static lobe_list find_lobes(hg_site *site) {
    float *canopy_m = site->scratch[1];
    for (int i = 0; i < HG_SITE_CELLS; i++) {
        canopy_m[i] = canopy_at(site, i);
    }
    hg_negate_most(canopy_m, HG_SITE_CELLS, HG_SITE, site->scratch[0]);
    hg_negate_most(canopy_m, HG_SITE_CELLS, HG_SITE, site->scratch[0]);
    const int reach = hg_min((int)lroundf(CANOPY_BLUR_M / site->cell_m), LONGEST_BLUR);
    hg_blur(canopy_m, HG_SITE_CELLS, HG_SITE, (size_t)reach, site->scratch[0]);
    int *lobe_of = hg_alloc(HG_SITE_CELLS, sizeof *lobe_of);
    memset(lobe_of, NO_LOBE, HG_SITE_CELLS * sizeof *lobe_of);
    lobe_list lobes = {0};
    for (int at = HG_SITE_FIRST; at < HG_SITE_END; at++) {
        if (site->kinds[at] == HG_CLASS_TREE) {
            const int number = find_lobe(canopy_m, at, lobe_of, &lobes), row = at / HG_SITE;
            const double x = at % HG_SITE, y = row;
            add_moments(&lobes.items[number].cells, (hg_moments){1, x, y, x * x, x * y, y * y});
            lobes.items[number].top_m = hg_maxf(lobes.items[number].top_m, canopy_at(site, at));
        }
    }
    free(lobe_of);
    int kept = 0;
    for (const lobe *l = lobes.items; l < lobes.items + lobes.count; l++) {
        if (l->cells.n * (double)(site->cell_m * site->cell_m) >= LEAST_LOBE_M2) {
            lobes.items[kept++] = (lobe){l->cells, l->top_m, (float)(l->cells.x / l->cells.n),
                                         (float)(l->cells.y / l->cells.n)};
        }
    }
    lobes.count = kept;
    if (kept > 0) {
        qsort(lobes.items, (size_t)kept, sizeof *lobes.items, compare_heights);
    }
    return lobes;
}

static void join_lobes(lobe_list lobes, float cell_m) {
    for (int i = 0; i < lobes.count; i++) {
        lobe *own = &lobes.items[i];
        own->tree = i;
        for (int j = 0; j < i && own->tree == i; j++) {
            const lobe *other = &lobes.items[j];
            const float east = other->x - own->x, south = other->y - own->y;
            const float reach = TREE_REACH * other->top_m / cell_m;
            own->tree = other->tree == j && east * east + south * south < reach * reach ? j : i;
        }
        add_moments(&lobes.items[own->tree].whole, own->cells);
    }
}

static void add_crown(hg_site *site, hg_moments cells, double sigmas, float top_m, uint8_t tint) {
    const hg_moments m = hg_centred(cells);
    const double x = cells.x / m.n, y = cells.y / m.n;
    // A tree is rounder than what shows of it.
    const double scale = sigmas * sigmas / m.n, round = (m.xx + m.yy) / 8 + m.n / 12;
    const double xx = scale * (0.75 * m.xx + round), xy = scale * 0.75 * m.xy,
                 yy = scale * (0.75 * m.yy + round);
    const double area = xx * yy - xy * xy;
    const float radius_m = (float)sqrt(sqrt(area)) * site->cell_m;
    const float trunk_m = hg_maxf(TRUNK_SHARE * top_m, hg_minf(HEADROOM_M, HEADROOM_SHARE * top_m));
    const float half_m = hg_minf(top_m - trunk_m, DEEPEST_CROWN * radius_m) / 2;
    for (int row = hg_max((int)ceil(y - sqrt(yy)), 0);
         row <= hg_min((int)(y + sqrt(yy)), HG_SITE - 1); row++) {
        for (int column = hg_max((int)ceil(x - sqrt(xx)), 0);
             column <= hg_min((int)(x + sqrt(xx)), HG_SITE - 1); column++) {
            const double east = column - x, south = row - y;
            const float rim =
                (float)((yy * east * east - 2 * xy * east * south + xx * south * south) / area);
            if (rim >= 1) {
                continue;
            }
            const float reach_m = half_m * sqrtf(1 - rim);
            const hg_foliage own = {top_m - half_m + reach_m, top_m - half_m - reach_m,
                                    (uint8_t)(rim * (HG_LAST_RIM + 1)), tint};
            hg_foliage *f = &site->foliage[row * HG_SITE + column];
            *f = f->top_m == 0 ? own
                               : (hg_foliage){hg_maxf(f->top_m, own.top_m),
                                              hg_minf(f->bottom_m, own.bottom_m),
                                              (uint8_t)hg_min(f->rim, own.rim),
                                              own.top_m > f->top_m ? tint : f->tint};
        }
    }
}

/// On the nearest dry ground under the crown: a tree on a quay leans over the water.
static void add_trunk(hg_site *site, const lobe *tree) {
    const int x = (int)lround(tree->whole.x / tree->whole.n),
              y = (int)lround(tree->whole.y / tree->whole.n);
    hg_foliage *best = NULL;
    int least = FURTHEST_TRUNK_CELLS * FURTHEST_TRUNK_CELLS;
    for (int reach = 0; reach * reach < least; reach++) {
        for (int i = 0; i < (2 * reach + 1) * (2 * reach + 1); i++) {
            const int east = i % (2 * reach + 1) - reach, south = i / (2 * reach + 1) - reach;
            const int at = hg_clamp((y + south) * HG_SITE + x + east, 0, HG_SITE_CELLS - 1);
            if (east * east + south * south < least && site->foliage[at].top_m > 0 &&
                site->cuts[at].inner == HG_GROUND_LABEL &&
                site->cuts[at].outer == HG_GROUND_LABEL) {
                least = east * east + south * south;
                best = &site->foliage[at];
            }
        }
    }
    if (best) {
        const float share = TRUNK_GIRTH * tree->top_m / (site->cell_m / 2);
        best->trunk = (uint8_t)hg_clamp((int)ceilf(share * HG_WIDEST_TRUNK), 1, HG_WIDEST_TRUNK);
    }
}

static uint8_t tint_at(const hg_site *site, int x, int y) {
    const uint32_t mixed =
        (uint32_t)(site->x + x) * 0x9E3779B1U ^ (uint32_t)(site->y + y) * 0x85EBCA77U;
    return (uint8_t)((mixed >> 16) % HG_TINTS);
}

void hg_plant_trees(hg_site *site) {
    memset(site->foliage, 0, sizeof site->foliage);
    if (!hg_site_has(site, HG_CLASS_TREE)) {
        return;
    }
    for (int at = 0; site->is_coarse && at < HG_SITE_CELLS; at++) {
        const float top_m = canopy_at(site, at);
        site->foliage[at] = (hg_foliage){top_m, 0, 0, tint_at(site, at % HG_SITE, at / HG_SITE)};
    }
    const lobe_list lobes = site->is_coarse ? (lobe_list){0} : find_lobes(site);
    join_lobes(lobes, site->cell_m);
    for (const lobe *l = lobes.items; l < lobes.items + lobes.count; l++) {
        const lobe *tree = &lobes.items[l->tree];
        const uint8_t tint = tint_at(site, (int)tree->x, (int)tree->y);
        add_crown(site, l->cells, SPREAD_SIGMAS, l->top_m, tint);
        if (l->whole.n > l->cells.n) {
            add_crown(site, l->whole, CORE_SIGMAS, CORE_HEIGHT * l->top_m, tint);
        }
    }
    for (const lobe *l = lobes.items; l < lobes.items + lobes.count; l++) {
        if (l->whole.n > 0) {
            add_trunk(site, l);
        }
    }
    free(lobes.items);
}
