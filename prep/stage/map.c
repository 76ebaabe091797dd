#include "prep/stage/map.h"

#include "common/base/memory.h"
#include "prep/stage/layer.h"

#include <stdlib.h>

enum { MIN_TILE_BYTES = 32 << 20, MAX_TILE_BYTES = 300 << 20, FILLED_BYTES = 48 << 20 };

struct hg_map {
    const hg_placement *placement;
    hg_tile_cache *tiles;
    hg_layer *surface, *terrain;
    hg_layer *marks; ///< from the masks of our own heightmaps
    const hg_reader *main;
    hg_filler *filler;
    hg_cache *blocks;
};

/// Room for the tiles under three rows of blocks across a strip, so that each is decoded once.
static double tile_bytes_for(const hg_placed_list *sources, int width) {
    double most = 0;
    for (int i = 0; i < sources->count; i++) {
        const hg_source *source = sources->items[i].source;
        const double across = hg_min(width, HG_STRIP_CELLS) + 2.0 * (HG_BLOCK + source->tile_width);
        const double down = 2.0 * (HG_BLOCK + source->tile_height) + 2 * HG_HALO;
        most = fmax(most, across * down * sizeof(float));
    }
    return most;
}

/// What an earlier run filled stays marked as filled.
static bool carry_marks(const hg_reader *marks, hg_block_id block, hg_filled_block *filled,
                        hg_error *error) {
    float *values = hg_alloc(HG_BLOCK_CELLS, sizeof *values);
    const bool ok = marks->read(marks->context, hg_block_rect(block), values, error);
    for (size_t i = 0; ok && i < HG_BLOCK_CELLS; i++) {
        if (filled->marks[i] == HG_MEASURED && (values[i] == HG_FILLED || values[i] == HG_WATER)) {
            filled->marks[i] = (uint8_t)values[i];
        }
    }
    free(values);
    return ok;
}

static void *make_block(void *context, hg_key key, size_t *bytes, hg_error *error) {
    hg_map *map = context;
    const hg_block_id block = {key.x, key.y};
    hg_filled_block *filled = hg_alloc(1, sizeof *filled);
    *bytes = sizeof *filled;
    if (!hg_fill_block(map->filler, block, filled, error) ||
        (map->marks && !carry_marks(hg_layer_reader(map->marks), block, filled, error))) {
        free(filled);
        return NULL;
    }
    return filled;
}

hg_map *hg_map_create(const hg_placement *placement, hg_map_settings settings, hg_error *error) {
    hg_map *map = hg_alloc_zero(1, sizeof *map);
    map->placement = placement;
    const double tile_bytes = tile_bytes_for(&placement->surface, settings.width) +
                              tile_bytes_for(&placement->terrain, settings.width);
    map->tiles =
        hg_tile_cache_create((size_t)hg_clampd(tile_bytes, MIN_TILE_BYTES, MAX_TILE_BYTES));
    map->surface = hg_layer_create(placement, &placement->surface, HG_LAYER_HEIGHTS, map->tiles);
    map->terrain = hg_layer_create(placement, &placement->terrain, HG_LAYER_HEIGHTS, map->tiles);
    map->marks = hg_layer_create(placement, placement->main, HG_LAYER_MARKS, map->tiles);
    map->main = hg_layer_reader(settings.kind == HG_TERRAIN ? map->terrain : map->surface);
    if (!map->main || (settings.kind == HG_ABOVE_GROUND && !map->terrain)) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: its extent in cells is past the limit",
                     placement->main->items[0].source->label);
        hg_map_destroy(map);
        return NULL;
    }
    map->filler = hg_filler_create(
        (hg_fill_settings){hg_layer_reader(map->surface), hg_layer_reader(map->terrain),
                           settings.kind, settings.finds_water, (float)placement->cell_m});
    map->blocks = hg_cache_create(settings.rereads_blocks ? FILLED_BYTES : 0, make_block, map);
    return map;
}

void hg_map_destroy(hg_map *map) {
    if (map) {
        hg_cache_destroy(map->blocks);
        hg_filler_destroy(map->filler);
        hg_layer_destroy(map->surface);
        hg_layer_destroy(map->terrain);
        hg_layer_destroy(map->marks);
        hg_tile_cache_destroy(map->tiles);
        free(map);
    }
}

hg_cached *hg_map_block(hg_map *map, hg_block_id block, hg_error *error) {
    return hg_cache_get(map->blocks, (hg_key){0, block.x, block.y}, error);
}

hg_rect hg_map_bounds(const hg_map *map) {
    return map->main->bounds;
}

bool hg_map_is_gapless(const hg_map *map, hg_box box) {
    const hg_layer *main = map->main->context;
    return !map->marks && hg_layer_is_plain(main) && hg_placed_cover(map->placement->main, box);
}

bool hg_map_looks_swapped(const hg_map *map) {
    return hg_filler_looks_swapped(map->filler);
}
