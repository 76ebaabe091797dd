#include "prep/stage/layer.h"

#include "common/base/memory.h"
#include "common/raster/block_size.h"
#include "prep/source/decode.h"
#include "prep/stage/despike.h"
#include "prep/stage/mosaic.h"
#include "prep/stage/warp.h"

#include <stdlib.h>
#include <string.h>

#define SHRINKING 1.25  // working cells this much larger than a source's take its average
#define SAME_CELLS 1e-6 // as a share
#define TURN_DEG 360.0
#define MAX_TURN_CELLS 1e8

/// Sources whose cells line up. They are joined before they are warped.
typedef struct {
    hg_raster *mosaic;
    bool is_direct, has_lattice; ///< a rotated source has none, and stays alone
    hg_lattice lattice;
    hg_warp_settings settings;
    hg_warp_target target;
} group;

static bool fits(const group *g, const hg_source *source, hg_rect *rect) {
    return g->has_lattice && source->crs == g->target.from && hg_source_is_north_up(source) &&
           hg_lattice_fits(g->lattice, source->box, source->width, source->height, rect);
}

static bool overlaps(const group *g, hg_rect footprint) {
    bool is_found = false;
    for (int i = 0; i < g->target.footprint_count; i++) {
        is_found |= hg_rects_overlap(g->target.footprints[i], hg_rect_grown(footprint, -1));
    }
    return is_found;
}

static group start_group(const hg_placement *placement, const hg_placed *placed, hg_rect *rect) {
    const hg_source *source = placed->source;
    const double *affine = source->affine;
    group g = {.has_lattice = true,
               .lattice = placement->lattice,
               .settings.shrinks = placed->cell_m * SHRINKING < placement->cell_m,
               .target = {source->crs, placement->crs, placement->lattice}};
    g.is_direct = source->crs == placement->crs && fits(&g, source, rect);
    if (!g.is_direct && hg_source_is_north_up(source)) {
        g.lattice = hg_lattice_through(affine[0], affine[3], affine[1], -affine[5]);
    }
    g.has_lattice = fits(&g, source, rect);
    const double regular[] = {g.lattice.origin_x, g.lattice.cell_x, 0, g.lattice.origin_y, 0,
                              -g.lattice.cell_y};
    memcpy(g.settings.affine, g.has_lattice ? regular : affine, sizeof regular);
    *rect = g.has_lattice ? *rect : (hg_rect){0, 0, source->width, source->height};
    return g;
}

static bool is_in_degrees(const group *g) {
    return g->has_lattice && g->target.from && g->target.from->is_geographic;
}

/// A source that ends at the 180th meridian also lies a full turn away, beside those across it.
static void add_turned(group *g, const hg_placed *placed, hg_rect rect, hg_cache *cache) {
    const hg_box box = hg_box_grown(placed->source->box, g->lattice.cell_x);
    const double turn_cells = TURN_DEG / g->lattice.cell_x;
    const bool can_turn = is_in_degrees(g) && !g->target.to->is_geographic &&
                          turn_cells < MAX_TURN_CELLS && fabs(remainder(turn_cells, 1)) < 0.01;
    for (int side = -1; can_turn && side <= 1; side += 2) {
        if (side * (side < 0 ? box.xmin : box.xmax) > TURN_DEG / 2) {
            hg_rect turned = rect;
            turned.x -= side * (int)lround(turn_cells);
            g->mosaic = hg_mosaic_add(
                g->mosaic, hg_decode(placed->source, placed->box, g->lattice, turned, cache),
                HG_FILL_HOLES);
        }
    }
}

/// Tiles in degrees have fewer columns toward the poles, on the same rows. This gives the other
/// such groups on the cells of `g`, or NULL.
static hg_raster *neighbours_of(const group *g, const group *groups, int count, hg_cache *cache) {
    hg_raster *joined = NULL;
    for (const group *other = groups; is_in_degrees(g) && other < groups + count; other++) {
        hg_warp_target target = {g->target.from, g->target.from, g->lattice};
        hg_rect footprint;
        if (other->has_lattice && other->target.from == g->target.from &&
            fabs(other->lattice.cell_y / g->lattice.cell_y - 1) < SAME_CELLS &&
            fabs(other->lattice.cell_x / g->lattice.cell_x - 1) > SAME_CELLS &&
            hg_lattice_cover(g->lattice, hg_lattice_box(other->lattice, other->mosaic->bounds),
                             &footprint)) {
            HG_APPEND(target.footprints, target.footprint_count, footprint);
            hg_warp_settings settings = other->settings;
            settings.shrinks = false;
            joined = hg_mosaic_add(joined,
                                   hg_warp(hg_raster_share(other->mosaic), settings, target, cache),
                                   HG_KEEP_HOLES);
        }
    }
    return joined;
}

/// Sources that may fill each other's holes.
static hg_raster *join_peers(const hg_placement *placement, const hg_placed *peers, int count,
                             bool despikes, hg_layer_caches caches) {
    group *groups = NULL;
    int group_count = 0;
    for (const hg_placed *placed = peers; placed < peers + count; placed++) {
        const hg_rect footprint = placed->footprint;
        hg_rect rect;
        // Joining an earlier group must not lift it over a source that comes before it.
        int i = group_count - 1;
        while (i >= 0 && !fits(&groups[i], placed->source, &rect)) {
            i = overlaps(&groups[i], footprint) ? -1 : i - 1;
        }
        if (i < 0) {
            i = group_count;
            HG_APPEND(groups, group_count, start_group(placement, placed, &rect));
        }
        group *g = &groups[i];
        g->mosaic = hg_mosaic_add(
            g->mosaic, hg_decode(placed->source, placed->box, g->lattice, rect, caches.decoded),
            HG_FILL_HOLES);
        add_turned(g, placed, rect, caches.decoded);
        HG_APPEND(g->target.footprints, g->target.footprint_count, footprint);
    }
    for (int i = 0; despikes && i < group_count; i++) {
        const hg_despike_settings settings = {(float)peers->cell_m, 1,
                                              peers->source->hints.model == HG_MODEL_TERRAIN};
        groups[i].mosaic = hg_tiled(hg_despike(groups[i].mosaic, settings),
                                    (hg_tiling){HG_BLOCK, HG_BLOCK}, caches.reworked);
    }
    hg_raster *joined = NULL;
    for (int i = 0; i < group_count; i++) {
        group *g = &groups[i];
        if (g->is_direct) {
            free(g->target.footprints);
        } else {
            g->target.neighbours = neighbours_of(g, groups, group_count, caches.reworked);
        }
        joined = hg_mosaic_add(
            joined,
            g->is_direct ? g->mosaic : hg_warp(g->mosaic, g->settings, g->target, caches.reworked),
            HG_FILL_HOLES);
    }
    free(groups);
    return joined;
}

hg_raster *hg_layer(const hg_placement *placement, const hg_placed_list *sources, bool despikes,
                    hg_layer_caches caches) {
    hg_raster *layer = NULL;
    for (int first = 0, end = 0; first < sources->count; first = end) {
        do {
            end++;
        } while (end < sources->count && !sources->items[end].starts_tier);
        hg_raster *peers =
            join_peers(placement, sources->items + first, end - first, despikes, caches);
        layer = hg_mosaic_add(layer, peers, HG_KEEP_HOLES);
        layer->is_watched = true;
    }
    return layer;
}
