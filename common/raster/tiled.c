#include "common/raster/tiled.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_POSTPONED = 8 };

typedef struct {
    hg_tiling tiling;
    hg_rect origin; ///< of tile (0, 0)
    hg_cache *cache;
} tiles;

static hg_rect tile_rect(const hg_raster *raster, hg_key key) {
    const tiles *t = raster->state;
    const hg_rect rect = {t->origin.x + key.x * t->tiling.width,
                          t->origin.y + key.y * t->tiling.height, t->tiling.width,
                          t->tiling.height};
    return t->tiling.is_cut ? hg_rect_intersection(rect, raster->bounds) : rect;
}

static bool has_equal_rows(const hg_cells *tile) {
    bool is_equal = true;
    for (hg_band band = 0; is_equal && band < HG_BAND_COUNT; band++) {
        const char *plane = tile->planes[band];
        const size_t row_bytes = (size_t)tile->rect.width * hg_cell_bytes(1U << band);
        is_equal = !plane || memcmp(plane, plane + row_bytes,
                                    row_bytes * (size_t)(tile->rect.height - 1)) == 0;
    }
    return is_equal;
}

/// Where all rows are the same, as at sea, it keeps only the first.
static void *make_tile(void *context, hg_key key, size_t *bytes, hg_error *error) {
    (void)context;
    const hg_raster *raster = key.owner;
    hg_rect rect = tile_rect(raster, key);
    hg_cells *tile = hg_cells_create(rect, raster->bands);
    if (!hg_raster_read(raster->inputs[0], tile, error)) {
        free(tile);
        return NULL;
    }
    if (has_equal_rows(tile)) {
        rect.height = 1;
        hg_cells *row = hg_cells_create(rect, raster->bands);
        hg_cells_copy(tile, row);
        free(tile);
        tile = row;
    }
    *bytes = hg_rect_cells(rect) * hg_cell_bytes(raster->bands);
    return tile;
}

static void copy_tile(hg_cells tile, hg_rect rect, const hg_cells *cells) {
    for (; tile.rect.y < rect.y + rect.height; tile.rect.y += tile.rect.height) {
        if (hg_rects_overlap(tile.rect, cells->rect)) {
            hg_cells_copy(&tile, cells);
        }
    }
}

static bool read_tiles(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const tiles *t = raster->state;
    hg_rect part = hg_rect_intersection(cells->rect, raster->bounds);
    part.x -= t->origin.x;
    part.y -= t->origin.y;
    const hg_rect span = hg_rect_tiles(part, t->tiling.width, t->tiling.height);
    const int count = span.width * span.height;
    // A tile that another thread is making comes last.
    int postponed[MAX_POSTPONED];
    int postponed_count = 0;
    for (int step = 0; step < count + postponed_count; step++) {
        const int i = step < count ? step : postponed[step - count];
        const hg_key key = {0, span.x + i % span.width, span.y + i / span.width, raster};
        if (step < count && postponed_count < MAX_POSTPONED && !t->tiling.is_sequential &&
            hg_cache_is_busy(t->cache, key)) {
            postponed[postponed_count++] = i;
            continue;
        }
        hg_cached *entry = hg_cache_get(t->cache, key, error);
        if (!entry) {
            return false;
        }
        copy_tile(*(const hg_cells *)hg_cached_value(entry), tile_rect(raster, key), cells);
        hg_cache_release(entry);
    }
    return true;
}

hg_cache *hg_tile_cache_create(size_t budget_bytes) {
    return hg_cache_create(budget_bytes, make_tile, NULL);
}

hg_raster *hg_tiled(hg_raster *input, hg_tiling tiling, hg_cache *cache) {
    static const hg_stage stage = {"tiled", read_tiles, hg_touches_first_input};
    hg_raster *raster = hg_raster_create(&stage, input, NULL, 0);
    tiles *t = raster->state = hg_alloc(1, sizeof *t);
    *t = (tiles){tiling, tiling.is_cut ? input->bounds : (hg_rect){0}, cache};
    return raster;
}
