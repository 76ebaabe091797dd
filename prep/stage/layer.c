#include "prep/stage/layer.h"

#include "common/base/memory.h"
#include "prep/stage/warp.h"

#include <stdlib.h>

enum { WARP_TILE = 256, WARP_CACHE_BYTES = 48 << 20 };

typedef struct {
    hg_mosaic mosaic;
    double cell_m;
    bool is_direct;
    hg_rect *footprints; ///< of its members, in working cells
    int footprint_count;
} group;

struct hg_layer {
    hg_reader reader;
    const hg_placement *placement;
    hg_layer_content content;
    group *groups; ///< best first
    int group_count;
    hg_cache *warped; ///< a key's kind is the group
};

static bool group_touches(const group *g, hg_rect rect) {
    for (int i = 0; i < g->footprint_count; i++) {
        if (hg_rects_overlap(g->footprints[i], rect)) {
            return true;
        }
    }
    return false;
}

static bool layer_touches(const void *context, hg_rect rect) {
    const hg_layer *layer = context;
    for (int i = 0; i < layer->group_count; i++) {
        if (group_touches(&layer->groups[i], rect)) {
            return true;
        }
    }
    return false;
}

static hg_rect warp_tile_rect(hg_key key) {
    return (hg_rect){key.x * WARP_TILE, key.y * WARP_TILE, WARP_TILE, WARP_TILE};
}

static void *make_warped_tile(void *context, hg_key key, size_t *bytes, hg_error *error) {
    const hg_layer *layer = context;
    const group *g = &layer->groups[key.kind];
    const hg_resampling smooth =
        g->cell_m * 1.25 < layer->placement->cell_m ? HG_AVERAGE : HG_BILINEAR;
    const hg_warp warp = {&g->mosaic, layer->placement->crs, layer->placement->lattice,
                          layer->content == HG_LAYER_MARKS ? HG_NEAREST : smooth};
    *bytes = sizeof(float) * WARP_TILE * WARP_TILE;
    float *heights_m = hg_alloc(*bytes, 1);
    if (!hg_warp_read(&warp, warp_tile_rect(key), heights_m, error)) {
        free(heights_m);
        return NULL;
    }
    return heights_m;
}

static bool read_group(hg_layer *layer, int index, hg_rect rect, float *heights_m,
                       hg_error *error) {
    const group *g = &layer->groups[index];
    if (g->is_direct) {
        return hg_mosaic_read(&g->mosaic, rect, heights_m, error);
    }
    hg_set_floats(heights_m, hg_rect_cells(rect), HG_NO_INPUT);
    const hg_rect tiles = hg_rect_tiles(rect, WARP_TILE, WARP_TILE);
    for (int i = 0; i < tiles.width * tiles.height; i++) {
        const hg_key key = {index, tiles.x + i % tiles.width, tiles.y + i / tiles.width};
        if (!group_touches(g, warp_tile_rect(key))) {
            continue;
        }
        hg_cached *entry = hg_cache_get(layer->warped, key, error);
        if (!entry) {
            return false;
        }
        hg_copy_overlap(hg_cached_value(entry), warp_tile_rect(key), heights_m, rect,
                        sizeof(float));
        hg_cache_release(entry);
    }
    return true;
}

/// A much coarser source reaches where the finer ones do not, but stays out of their holes: it
/// would put the banks' heights into a canal.
static void extend_heights(float *heights_m, const float *coarse_m, size_t count) {
    for (size_t i = 0; i < count; i++) {
        heights_m[i] = heights_m[i] == HG_NO_INPUT ? coarse_m[i] : heights_m[i];
    }
}

static bool read_layer(void *context, hg_rect rect, float *heights_m, hg_error *error) {
    hg_layer *layer = context;
    const size_t cells = hg_rect_cells(rect);
    const group *best = NULL;
    float *more_m = NULL;
    bool ok = true;
    for (int i = 0; ok && i < layer->group_count; i++) {
        const group *g = &layer->groups[i];
        if (!group_touches(g, rect)) {
            continue;
        }
        if (!best) {
            best = g;
            ok = read_group(layer, i, rect, heights_m, error);
            continue;
        }
        more_m = more_m ? more_m : hg_alloc(cells, sizeof *more_m);
        ok = read_group(layer, i, rect, more_m, error);
        if (ok && g->cell_m < HG_SIMILAR_CELLS * best->cell_m) {
            hg_merge_heights(heights_m, more_m, cells);
        } else if (ok) {
            extend_heights(heights_m, more_m, cells);
        }
    }
    if (!best) {
        hg_set_floats(heights_m, cells, HG_NO_INPUT);
    }
    free(more_m);
    return ok;
}

static group *join_group(hg_layer *layer, const hg_placed *placed, hg_source *source,
                         hg_tile_cache *tiles) {
    for (int i = 0; i < layer->group_count; i++) {
        if (hg_mosaic_join(&layer->groups[i].mosaic, placed->source, source)) {
            return &layer->groups[i];
        }
    }
    group g = {.mosaic = hg_mosaic_on(tiles, layer->placement->crs, layer->placement->lattice),
               .cell_m = placed->cell_m};
    g.is_direct = hg_mosaic_join(&g.mosaic, placed->source, source);
    if (!g.is_direct) {
        g.mosaic = hg_mosaic_of(tiles, placed->source, source);
    }
    HG_APPEND(layer->groups, layer->group_count, g);
    return &layer->groups[layer->group_count - 1];
}

hg_layer *hg_layer_create(const hg_placement *placement, const hg_placed_list *sources,
                          hg_layer_content content, hg_tile_cache *tiles) {
    hg_layer *layer = hg_alloc(1, sizeof *layer);
    *layer = (hg_layer){.reader = {read_layer, layer_touches, layer},
                        .placement = placement,
                        .content = content,
                        .warped = hg_cache_create(WARP_CACHE_BYTES, make_warped_tile, layer)};
    for (int i = 0; i < sources->count; i++) {
        const hg_placed *placed = &sources->items[i];
        hg_source *source = content == HG_LAYER_MARKS ? placed->source->marks : placed->source;
        hg_rect footprint;
        if (!source || !hg_lattice_cover(placement->lattice, placed->box, &footprint)) {
            continue;
        }
        group *g = join_group(layer, placed, source, tiles);
        footprint = g->is_direct ? g->mosaic.members[g->mosaic.member_count - 1].rect : footprint;
        HG_APPEND(g->footprints, g->footprint_count, footprint);
        layer->reader.bounds = hg_rect_union(layer->reader.bounds, footprint);
        layer->reader.name = layer->reader.name ? layer->reader.name : source->label;
    }
    if (layer->group_count == 0) {
        hg_layer_destroy(layer);
        return NULL;
    }
    return layer;
}

void hg_layer_destroy(hg_layer *layer) {
    if (!layer) {
        return;
    }
    for (int i = 0; i < layer->group_count; i++) {
        free(layer->groups[i].mosaic.members);
        free(layer->groups[i].footprints);
    }
    free(layer->groups);
    hg_cache_destroy(layer->warped);
    free(layer);
}

bool hg_layer_is_plain(const hg_layer *layer) {
    return layer->group_count == 1 && layer->groups[0].is_direct;
}

const hg_reader *hg_layer_reader(const hg_layer *layer) {
    return layer ? &layer->reader : NULL;
}
