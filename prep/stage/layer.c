#include "prep/stage/layer.h"

#include "common/base/memory.h"
#include "common/raster/block_size.h"
#include "prep/source/decode.h"
#include "prep/stage/despike.h"
#include "prep/stage/mosaic.h"
#include "prep/stage/warp.h"

#include <stdlib.h>
#include <string.h>

#define SHRINKING 1.25 // working cells this much larger than a source's take its average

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
        HG_APPEND(g->target.footprints, g->target.footprint_count, footprint);
    }
    hg_raster *joined = NULL;
    for (int i = 0; i < group_count; i++) {
        group *g = &groups[i];
        if (despikes) {
            const hg_despike_settings settings = {(float)peers->cell_m, 1,
                                                  peers->source->hints.model == HG_MODEL_TERRAIN};
            g->mosaic = hg_tiled(hg_despike(g->mosaic, settings), (hg_tiling){HG_BLOCK, HG_BLOCK},
                                 caches.reworked);
        }
        if (g->is_direct) {
            free(g->target.footprints);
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
