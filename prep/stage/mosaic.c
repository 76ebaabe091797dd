#include "prep/stage/mosaic.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/source/tile.h"

#include <stdlib.h>
#include <string.h>

struct hg_tile_cache {
    hg_cache *cache;        ///< a key's kind is the source's id
    hg_source_list sources; ///< borrowed, by id
};

static void *make_tile(void *context, hg_key key, size_t *bytes, hg_error *error) {
    const hg_tile_cache *tiles = context;
    hg_source *source = tiles->sources.items[key.kind];
    const size_t cells = hg_rect_cells(hg_tile_rect(source, key.x, key.y));
    *bytes = cells * sizeof(float);
    float *heights_m = hg_read_tile(source, key.x, key.y, error);
    if (!heights_m && !source->is_needed) {
        // A neighbour only helps to fill holes near the edge, so the job can do without it.
        if (!atomic_exchange(&source->has_failed, true)) {
            hg_warn("%s; it lies beside the area, so going on without it", error->message);
        }
        heights_m = hg_alloc(cells, sizeof *heights_m);
        hg_set_floats(heights_m, cells, HG_NO_INPUT);
    }
    return heights_m;
}

hg_tile_cache *hg_tile_cache_create(size_t budget_bytes) {
    hg_tile_cache *tiles = hg_alloc_zero(1, sizeof *tiles);
    tiles->cache = hg_cache_create(budget_bytes, make_tile, tiles);
    return tiles;
}

void hg_tile_cache_destroy(hg_tile_cache *cache) {
    if (cache) {
        hg_cache_destroy(cache->cache);
        free(cache->sources.items);
        free(cache);
    }
}

static void add_member(hg_mosaic *mosaic, hg_source *source, hg_rect rect) {
    HG_APPEND(mosaic->members, mosaic->member_count,
              ((hg_member){source, mosaic->tiles->sources.count, rect}));
    hg_source_list_add(&mosaic->tiles->sources, source);
}

hg_mosaic hg_mosaic_on(hg_tile_cache *tiles, const hg_crs *crs, hg_lattice lattice) {
    return (hg_mosaic){
        .tiles = tiles,
        .crs = crs,
        .has_lattice = true,
        .lattice = lattice,
        .affine = {lattice.origin_x, lattice.cell_x, 0, lattice.origin_y, 0, -lattice.cell_y}};
}

hg_mosaic hg_mosaic_of(hg_tile_cache *tiles, const hg_source *model, hg_source *source) {
    const double *affine = model->affine;
    if (hg_source_is_north_up(model)) {
        hg_mosaic mosaic = hg_mosaic_on(
            tiles, model->crs, hg_lattice_through(affine[0], affine[3], affine[1], -affine[5]));
        if (hg_mosaic_join(&mosaic, model, source)) {
            return mosaic;
        }
    }
    hg_mosaic mosaic = {.tiles = tiles, .crs = model->crs};
    memcpy(mosaic.affine, affine, sizeof mosaic.affine);
    add_member(&mosaic, source, (hg_rect){0, 0, model->width, model->height});
    return mosaic;
}

bool hg_mosaic_join(hg_mosaic *mosaic, const hg_source *model, hg_source *source) {
    hg_rect rect;
    const bool fits =
        mosaic->has_lattice && model->crs == mosaic->crs && hg_source_is_north_up(model) &&
        hg_lattice_fits(mosaic->lattice, model->box, model->width, model->height, &rect);
    if (fits) {
        add_member(mosaic, source, rect);
    }
    return fits;
}

HG_VECTORIZED void hg_merge_heights(float *heights_m, const float *more_m, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const float have_m = heights_m[i];
        const float offer_m = more_m[i];
        heights_m[i] = (hg_is_measured(have_m) | (offer_m == HG_NO_INPUT)) ? have_m : offer_m;
    }
}

typedef struct {
    hg_rect rect;
    float *heights_m;
    bool merges; ///< with what an earlier member gave
} request;

static bool take_tile(hg_cache *cache, const hg_member *member, hg_key key, const request *r,
                      hg_error *error) {
    hg_cached *entry = hg_cache_get(cache, key, error);
    if (!entry) {
        return false;
    }
    const float *tile_m = hg_cached_value(entry);
    hg_rect tile = hg_tile_rect(member->source, key.x, key.y);
    tile.x += member->rect.x;
    tile.y += member->rect.y;
    const hg_rect shared = hg_rect_intersection(tile, r->rect);
    for (int y = shared.y; r->merges && y < shared.y + shared.height; y++) {
        hg_merge_heights(r->heights_m + hg_rect_at(r->rect, shared.x, y),
                         tile_m + hg_rect_at(tile, shared.x, y), (size_t)shared.width);
    }
    if (!r->merges) {
        hg_copy_overlap(tile_m, tile, r->heights_m, r->rect, sizeof *tile_m);
    }
    hg_cache_release(entry);
    return true;
}

static bool take_member(hg_cache *cache, const hg_member *member, const request *r,
                        hg_error *error) {
    hg_rect part = hg_rect_intersection(member->rect, r->rect);
    part.x -= member->rect.x;
    part.y -= member->rect.y;
    const hg_source *source = member->source;
    const hg_rect tiles = hg_rect_tiles(part, source->tile_width, source->tile_height);
    const int count = tiles.width * tiles.height;
    // A tile that another thread is decoding comes last, unless the file must be read in order.
    int postponed[8];
    int postponed_count = 0;
    for (int step = 0; step < count + postponed_count; step++) {
        const int i = step < count ? step : postponed[step - count];
        const hg_key key = {member->id, tiles.x + i % tiles.width, tiles.y + i / tiles.width};
        if (step < count && postponed_count < (int)HG_COUNT(postponed) && !source->is_sequential &&
            hg_cache_is_busy(cache, key)) {
            postponed[postponed_count++] = i;
        } else if (!take_tile(cache, member, key, r, error)) {
            return false;
        }
    }
    return true;
}

bool hg_mosaic_read(const hg_mosaic *mosaic, hg_rect rect, float *heights_m, hg_error *error) {
    request r = {rect, heights_m, false};
    bool is_begun = false;
    for (int i = 0; i < mosaic->member_count; i++) {
        const hg_member *member = &mosaic->members[i];
        if (!hg_rects_overlap(member->rect, rect)) {
            continue;
        }
        if (!is_begun && !hg_rect_contains(member->rect, rect)) {
            hg_set_floats(heights_m, hg_rect_cells(rect), HG_NO_INPUT);
        }
        r.merges = is_begun;
        is_begun = true;
        if (!take_member(mosaic->tiles->cache, member, &r, error)) {
            return false;
        }
    }
    if (!is_begun) {
        hg_set_floats(heights_m, hg_rect_cells(rect), HG_NO_INPUT);
    }
    return true;
}
