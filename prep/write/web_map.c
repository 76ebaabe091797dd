#include "prep/write/web_map.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/format/png_write.h"
#include "prep/write/pmtiles.h"
#include "prep/write/web_zooms.h"

#include <stdlib.h>
#include <string.h>

#define HALF_TURN_DEG 180.0
/// Terrarium's step of 1/256 m is kept from this zoom on. Each lower one doubles it, up to a step
/// that still shows no terraces in flat land.
enum { EXACT_ZOOM = 19, MOST_DROPPED_BITS = 5 };
enum { FIRST_VIEW_PX = 1024 };

typedef struct {
    hg_staged_file *file;
    const hg_sidecar *sidecar;
    hg_web_zooms *zooms;
    hg_pmtiles *archive;
    hg_web_tile *tiles; ///< of one zoom
    int written;
} writer;

typedef struct {
    size_t size;
    uint8_t bytes[];
} encoded_tile;

static int dropped_bits(hg_encoding encoding, int zoom) {
    return encoding == HG_TERRARIUM ? hg_clamp(EXACT_ZOOM - zoom, 0, MOST_DROPPED_BITS) : 0;
}

typedef struct {
    const hg_sidecar *sidecar;
    int dropped_bits;
    const float *heights_m;
} tile_image;

HG_VECTORIZED static void pack_row(const int32_t *restrict samples, int shift,
                                   uint8_t *restrict rgb) {
    for (size_t x = 0; x < HG_WEB_TILE; x++) {
        const int32_t sample = samples[x] << shift;
        rgb[3 * x] = (uint8_t)(sample >> 16);
        rgb[3 * x + 1] = (uint8_t)(sample >> 8);
        rgb[3 * x + 2] = (uint8_t)sample;
    }
}

static bool tile_rows(const void *context, int first, int count, uint8_t *rows, hg_error *error) {
    (void)error;
    const tile_image *image = context;
    hg_scale scale = hg_sidecar_scale(image->sidecar);
    scale.step_m *= 1 << image->dropped_bits;
    scale.max_sample >>= image->dropped_bits;
    int32_t samples[HG_WEB_TILE];
    for (int y = 0; y < count; y++) {
        hg_quantize(image->heights_m + hg_at(0, first + y, HG_WEB_TILE), HG_WEB_TILE, scale,
                    image->sidecar->min_height_m, image->sidecar->max_height_m, samples);
        pack_row(samples, image->dropped_bits, rows + 3 * hg_at(0, y, HG_WEB_TILE));
    }
    return true;
}

static encoded_tile *encode(const writer *w, const tile_image *image, hg_error *error) {
    char *png = NULL;
    size_t size = 0;
    hg_staged_file memory = {w->file->path, .stream = open_memstream(&png, &size)};
    if (!memory.stream) {
        hg_out_of_memory();
    }
    const hg_png_source source = {HG_WEB_TILE, HG_WEB_TILE, HG_PNG_RGB8, .rows = tile_rows,
                                  .context = image};
    const bool ok = hg_png_write(&memory, &source, error);
    if (fclose(memory.stream) != 0) {
        hg_out_of_memory();
    }
    encoded_tile *encoded = ok ? hg_alloc(sizeof *encoded + size, 1) : NULL;
    if (encoded) {
        encoded->size = size;
        memcpy(encoded->bytes, png, size);
    }
    free(png);
    return encoded;
}

static void *make_tile(void *context, int index, hg_error *error) {
    const writer *w = context;
    const hg_web_tile tile = w->tiles[index];
    float *heights_m = hg_alloc(HG_WEB_TILE_PIXELS, sizeof *heights_m);
    const tile_image image = {w->sidecar, dropped_bits(w->sidecar->encoding, tile.zoom), heights_m};
    encoded_tile *encoded =
        hg_finish_web_tile(w->zooms, tile, heights_m, error) ? encode(w, &image, error) : NULL;
    free(heights_m);
    return encoded;
}

static uint64_t id_of(const hg_web_tile *tile) {
    return hg_pmtiles_id(tile->zoom, tile->x, tile->y);
}

static bool add_tile(void *context, int index, void *made, hg_error *error) {
    const writer *w = context;
    const encoded_tile *encoded = made;
    hg_pmtiles_add(w->archive, id_of(&w->tiles[index]), encoded->bytes, encoded->size);
    return hg_stage_check(w->file, error);
}

static int compare_tiles(const void *a, const void *b) {
    return (id_of(a) > id_of(b)) - (id_of(a) < id_of(b));
}

static bool write_zoom(writer *w, int zoom, hg_error *error) {
    int count = 0;
    w->tiles = hg_list_web_tiles(w->zooms, zoom, &count);
    qsort(w->tiles, (size_t)count, sizeof *w->tiles, compare_tiles);
    const bool ok = hg_parallel_ordered(count, make_tile, add_tile, w, error);
    w->written += count;
    free(w->tiles);
    return ok;
}

/// Readers need the west below the east, so a map across the 180th meridian spans the world.
static hg_box bounds_of(const hg_web_place *place) {
    const hg_box box = place->box_deg;
    return box.xmax > HALF_TURN_DEG ? (hg_box){-HALF_TURN_DEG, box.ymin, HALF_TURN_DEG, box.ymax}
                                    : box;
}

static bool finish(const writer *w, const hg_web_place *place, hg_error *error) {
    const hg_sidecar *sidecar = w->sidecar;
    const hg_box world = hg_web_pixels(place, 0);
    const double side_px = fmax(world.xmax - world.xmin, world.ymax - world.ymin);
    char *attribution = sidecar->credit ? hg_escape_markup(sidecar->credit) : NULL; // it is HTML
    const hg_pmtiles_facts facts = {
        place->max_zoom,
        bounds_of(place),
        {remainder(hg_box_center_x(place->box_deg), 2 * HALF_TURN_DEG),
         hg_box_center_y(place->box_deg)},
        (int)hg_clampd(log2(FIRST_VIEW_PX / side_px), 0, place->max_zoom),
        HG_JSON(
            {"type", hg_json_text("baselayer")}, {"format", hg_json_text("png")},
            // As a style has them.
            {"encoding", hg_json_text(sidecar->encoding == HG_TERRARIUM ? "terrarium" : "mapbox")},
            {"tileSize", hg_json_number(HG_WEB_TILE)}, {"attribution", hg_json_text(attribution)},
            {"height_kind", hg_json_text(hg_height_kind_names[sidecar->height_kind])},
            {"min_height_m", hg_json_number(sidecar->min_height_m)},
            {"max_height_m", hg_json_number(sidecar->max_height_m)})};
    const bool ok = hg_pmtiles_finish(w->archive, &facts, error);
    json_object_put(facts.metadata);
    free(attribution);
    return ok;
}

static hg_web_map_facts facts_of(const writer *w, const hg_web_place *place) {
    const hg_box exact = hg_web_pixels(place, place->max_zoom);
    const double x = floor(exact.xmin);
    const double y = floor(exact.ymin);
    const double width = ceil(exact.xmax) - x;
    const double height = ceil(exact.ymax) - y;
    const double pixel = ldexp(HG_WEB_EQUATOR_M / HG_WEB_TILE, -place->max_zoom);
    const hg_lattice world = {-HG_WEB_EQUATOR_M / 2, HG_WEB_EQUATOR_M / 2, pixel, pixel};
    const int dropped = dropped_bits(w->sidecar->encoding, place->max_zoom);
    return (hg_web_map_facts){
        w->written,
        place->max_zoom,
        bounds_of(place),
        width,
        height,
        hg_lattice_span(world, x, y, width, height),
        hg_round_digits(pixel * cos(hg_radians(hg_box_center_y(place->box_deg))), 6),
        ldexp(hg_sidecar_scale(w->sidecar).step_m, dropped)};
}

bool hg_write_web_map(hg_staged_file *file, hg_product *product, hg_error *error) {
    const hg_raster *map = product->raster;
    hg_web_place place;
    if (!hg_find_web_place(product->crs, map->lattice, map->bounds, &place, error)) {
        return false;
    }
    // Where heights count from the ground or from an older survey, 0 is the rest of the world.
    const hg_height_kind kind = product->sidecar.height_kind;
    const bool is_relative = kind != HG_SURFACE && kind != HG_TERRAIN;
    writer w = {file, &product->sidecar,
                hg_web_zooms_create(&place, map, is_relative, file->path, error),
                hg_pmtiles_start(file)};
    bool ok = w.zooms != NULL;
    for (int zoom = 0; ok && zoom <= place.max_zoom; zoom++) {
        ok = write_zoom(&w, zoom, error);
    }
    ok = ok && finish(&w, &place, error);
    product->web_map = facts_of(&w, &place);
    free(product->sidecar.mask); // one that was not asked for; it would not fit the tiles
    product->sidecar.mask = NULL;
    hg_pmtiles_free(w.archive);
    hg_web_zooms_destroy(w.zooms);
    return ok;
}
