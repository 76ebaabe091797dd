#include "prep/write/web_zooms.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/staged_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MOST_TILES 2e7 // at one zoom; several times what the largest map has in a true projection
enum { HALF = HG_WEB_TILE / 2, RIMMED = HALF + 2, TILE_BYTES = HG_WEB_TILE_PIXELS * sizeof(float) };

typedef struct {
    hg_rect tiles;
    bool *has_input;   ///< by tile
    size_t first_slot; ///< in the file
} zoom_level;

struct hg_web_zooms {
    const hg_web_place *place;
    const hg_raster *map;
    bool is_level_outside;
    const char *beside;
    int descriptor;
    zoom_level levels[];
};

/// Its number within its zoom, or -1 when the map's box does not touch it.
static int index_of(const hg_web_zooms *zooms, hg_web_tile tile) {
    const hg_rect tiles = zooms->levels[tile.zoom].tiles;
    const int world = 1 << tile.zoom;
    const int column = (tile.x - tiles.x + 2 * world) % world;
    const int row = tile.y - tiles.y;
    return column < tiles.width && row >= 0 && row < tiles.height ? row * tiles.width + column : -1;
}

static hg_web_tile tile_at(const hg_web_zooms *zooms, int zoom, int index) {
    const hg_rect tiles = zooms->levels[zoom].tiles;
    return (hg_web_tile){zoom, (tiles.x + index % tiles.width) % (1 << zoom),
                         tiles.y + index / tiles.width};
}

static bool has_input(const hg_web_zooms *zooms, hg_web_tile tile) {
    const int index = index_of(zooms, tile);
    return index >= 0 && zooms->levels[tile.zoom].has_input[index];
}

static size_t offset_of(const hg_web_zooms *zooms, hg_web_tile tile) {
    return (zooms->levels[tile.zoom].first_slot + (size_t)index_of(zooms, tile)) * TILE_BYTES;
}

static bool store(const hg_web_zooms *zooms, hg_web_tile tile, const float *heights_m,
                  hg_error *error) {
    return hg_write_at(zooms->descriptor, heights_m, TILE_BYTES, offset_of(zooms, tile)) ||
           HG_FAIL(error, "%s: cannot write: %s", zooms->beside, strerror(errno));
}

static bool load_rows(const hg_web_zooms *zooms, hg_web_tile tile, int first, int count,
                      float *heights_m, hg_error *error) {
    const size_t row_bytes = HG_WEB_TILE * sizeof(float);
    return hg_read_at(zooms->descriptor, heights_m, (size_t)count * row_bytes,
                      offset_of(zooms, tile) + (size_t)first * row_bytes) ||
           HG_FAIL(error, "%s: cannot read back: %s", zooms->beside, strerror(errno));
}

/// The last zoom is quicker to sample again than to keep.
static bool load(const hg_web_zooms *zooms, hg_web_tile tile, float *heights_m, hg_error *error) {
    return tile.zoom == zooms->place->max_zoom
               ? hg_sample_web_tile(zooms->place, zooms->map, tile, heights_m, error)
               : load_rows(zooms, tile, 0, HG_WEB_TILE, heights_m, error);
}

HG_VECTORIZED static int count_inside(const float *heights_m) {
    int count = 0;
    for (int i = 0; i < HG_WEB_TILE_PIXELS; i++) {
        count += hg_is_measured(heights_m[i]);
    }
    return count;
}

/// The mean of those that are heights, by their weights.
static inline float mean_inside(const float heights_m[4], const float weights[4]) {
    float sum_m = 0;
    float total = 0;
    for (int i = 0; i < 4; i++) {
        const bool is_inside = hg_is_measured(heights_m[i]);
        sum_m += (is_inside ? heights_m[i] : 0) * weights[i];
        total += is_inside ? weights[i] : 0;
    }
    return total > 0 ? sum_m / total : HG_NO_INPUT;
}

HG_VECTORIZED static void average(const float *restrict fine_m, float *restrict quarter_m) {
    for (int y = 0; y < HALF; y++) {
        const float *north = fine_m + hg_at(0, 2 * y, HG_WEB_TILE);
        const float *south = north + HG_WEB_TILE;
        for (size_t x = 0; x < HALF; x++) {
            const float under_m[] = {north[2 * x], north[2 * x + 1], south[2 * x],
                                     south[2 * x + 1]};
            quarter_m[hg_at(0, y, HG_WEB_TILE) + x] =
                mean_inside(under_m, (const float[]){1, 1, 1, 1});
        }
    }
}

typedef struct {
    const hg_web_zooms *zooms;
    int zoom;
} lowering;

static bool make_lower_tile(void *context, int index, hg_error *error) {
    const hg_web_zooms *zooms = ((const lowering *)context)->zooms;
    const hg_web_tile tile = tile_at(zooms, ((const lowering *)context)->zoom, index);
    float *heights_m = hg_alloc(2, TILE_BYTES);
    float *fine_m = heights_m + HG_WEB_TILE_PIXELS;
    hg_set_floats(heights_m, HG_WEB_TILE_PIXELS, HG_NO_INPUT);
    bool is_any_inside = false;
    bool ok = true;
    for (int i = 0; ok && i < 4; i++) {
        const hg_web_tile child = {tile.zoom + 1, 2 * tile.x + i % 2, 2 * tile.y + i / 2};
        const int at = index_of(zooms, child);
        if (child.zoom == zooms->place->max_zoom ? at < 0 : !has_input(zooms, child)) {
            continue;
        }
        ok = load(zooms, child, fine_m, error);
        if (ok && count_inside(fine_m) > 0) {
            is_any_inside = zooms->levels[child.zoom].has_input[at] = true;
            average(fine_m, heights_m + hg_at(i % 2 * HALF, i / 2 * HALF, HG_WEB_TILE));
        }
    }
    zooms->levels[tile.zoom].has_input[index] = is_any_inside;
    ok = ok && (!is_any_inside || store(zooms, tile, heights_m, error));
    free(heights_m);
    return ok;
}

hg_web_zooms *hg_web_zooms_create(const hg_web_place *place, const hg_raster *map,
                                  bool is_level_outside, const char *beside, hg_error *error) {
    const hg_rect most = hg_web_tiles(place, place->max_zoom);
    if ((double)hg_rect_cells(most) > MOST_TILES) {
        hg_set_error(error, HG_EXIT_FAILED,
                     "%s: %d x %d tiles is past the limit of %.0f million; ask for a smaller area "
                     "or a coarser --resolution",
                     beside, most.width, most.height, MOST_TILES / 1e6);
        return NULL;
    }
    hg_web_zooms *zooms =
        hg_alloc(sizeof *zooms + ((size_t)place->max_zoom + 1) * sizeof(zoom_level), 1);
    *zooms = (hg_web_zooms){place, map, is_level_outside, beside, hg_open_scratch(beside, error)};
    size_t slots = 0;
    for (int zoom = 0; zoom <= place->max_zoom; zoom++) {
        const hg_rect tiles = hg_web_tiles(place, zoom);
        zooms->levels[zoom] =
            (zoom_level){tiles, hg_alloc_zero(hg_rect_cells(tiles), sizeof(bool)), slots};
        slots += hg_rect_cells(tiles);
    }
    bool ok = zooms->descriptor >= 0;
    for (lowering l = {zooms, place->max_zoom - 1}; ok && l.zoom >= 0; l.zoom--) {
        ok = hg_parallel_for((int)hg_rect_cells(zooms->levels[l.zoom].tiles), make_lower_tile, &l,
                             error);
    }
    if (ok && (has_input(zooms, (hg_web_tile){0}) ||
               HG_FAIL(error, "%s: no pixel of a web map falls on the input", beside))) {
        return zooms;
    }
    hg_web_zooms_destroy(zooms);
    return NULL;
}

void hg_web_zooms_destroy(hg_web_zooms *zooms) {
    if (!zooms) {
        return;
    }
    for (int zoom = 0; zoom <= zooms->place->max_zoom; zoom++) {
        free(zooms->levels[zoom].has_input);
    }
    close(zooms->descriptor); // harmless on -1
    free(zooms);
}

hg_web_tile *hg_list_web_tiles(const hg_web_zooms *zooms, int zoom, int *count) {
    hg_web_tile *tiles = NULL;
    *count = 0;
    for (int i = 0; i < (int)hg_rect_cells(zooms->levels[zoom].tiles); i++) {
        if (zooms->levels[zoom].has_input[i]) {
            HG_APPEND(tiles, *count, tile_at(zooms, zoom, i));
        }
    }
    return tiles;
}

/// The pixels of the zoom below that lie under a tile, and a rim of one from its neighbours.
static bool load_under(const hg_web_zooms *zooms, hg_web_tile tile, float *under_m,
                       hg_error *error) {
    const hg_rect wanted = {tile.x % 2 * HALF - 1, tile.y % 2 * HALF - 1, RIMMED, RIMMED};
    const hg_rect span = hg_rect_tiles(wanted, HG_WEB_TILE, HG_WEB_TILE);
    float *rows_m = hg_alloc(hg_at(0, RIMMED, HG_WEB_TILE), sizeof *rows_m);
    hg_set_floats(under_m, hg_rect_cells(wanted), HG_NO_INPUT);
    bool ok = true;
    for (int i = 0; ok && i < span.width * span.height; i++) {
        const int east = span.x + i % span.width;
        const int south = span.y + i / span.width;
        const hg_web_tile lower = {tile.zoom - 1, tile.x / 2 + east, tile.y / 2 + south};
        const hg_rect all = {east * HG_WEB_TILE, south * HG_WEB_TILE, HG_WEB_TILE, HG_WEB_TILE};
        const hg_rect rows =
            hg_rect_intersection(all, (hg_rect){all.x, wanted.y, all.width, wanted.height});
        if (has_input(zooms, lower)) {
            ok = load_rows(zooms, lower, rows.y - all.y, rows.height, rows_m, error);
            hg_copy_overlap(rows_m, rows, under_m, wanted, sizeof *rows_m);
        }
    }
    free(rows_m);
    return ok;
}

/// Bilinear: a pixel's centre lies a quarter of the way from the nearest one under it to the next.
static void extend(const float *restrict under_m, float *restrict heights_m) {
    static const float weights[] = {9, 3, 3, 1};
    for (int y = 0; y < HG_WEB_TILE; y++) {
        const float *near = under_m + hg_at(1, y / 2 + 1, RIMMED);
        const float *far = y % 2 ? near + RIMMED : near - RIMMED;
        float *row_m = heights_m + hg_at(0, y, HG_WEB_TILE);
        for (int x = 0; x < HG_WEB_TILE; x++) {
            if (!hg_is_measured(row_m[x])) {
                const int own = x / 2;
                const int next = x % 2 ? own + 1 : own - 1;
                row_m[x] = mean_inside((const float[]){near[own], near[next], far[own], far[next]},
                                       weights);
            }
        }
    }
}

static float mean_of_tile(const float *heights_m, int inside) {
    double sum_m = 0;
    for (int i = 0; i < HG_WEB_TILE_PIXELS; i++) {
        sum_m += hg_is_measured(heights_m[i]) ? (double)heights_m[i] : 0;
    }
    return (float)(sum_m / inside);
}

HG_VECTORIZED static void set_outside(float *heights_m, float level_m) {
    for (int i = 0; i < HG_WEB_TILE_PIXELS; i++) {
        heights_m[i] = hg_is_measured(heights_m[i]) ? heights_m[i] : level_m;
    }
}

bool hg_finish_web_tile(const hg_web_zooms *zooms, hg_web_tile tile,
                        float heights_m[HG_WEB_TILE_PIXELS], hg_error *error) {
    if (!load(zooms, tile, heights_m, error)) {
        return false;
    }
    const int inside = count_inside(heights_m);
    if (inside == HG_WEB_TILE_PIXELS) {
        return true;
    }
    if (zooms->is_level_outside) {
        set_outside(heights_m, 0);
        return true;
    }
    bool ok = true;
    if (tile.zoom == 0) {
        set_outside(heights_m, mean_of_tile(heights_m, inside));
    } else {
        float *under_m = hg_alloc(hg_at(0, RIMMED, RIMMED), sizeof *under_m);
        ok = load_under(zooms, tile, under_m, error);
        extend(under_m, heights_m);
        free(under_m);
    }
    return ok && (tile.zoom == zooms->place->max_zoom || store(zooms, tile, heights_m, error));
}
