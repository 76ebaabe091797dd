#include "prep/write/geotiff.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/format/deflate.h"
#include "prep/source/geo/gdal.h"
#include "prep/stage/store.h"
#include "prep/write/cog_header.h"

#include <arpa/inet.h>
#include <isa-l/igzip_lib.h>
#include <stdlib.h>
#include <string.h>

enum { ROW_BYTES = HG_COG_TILE * sizeof(float), TILE_BYTES = HG_COG_TILE * ROW_BYTES };

HG_VECTORIZED static void clamp(float *heights_m, size_t count, float min_m, float max_m) {
    for (size_t i = 0; i < count; i++) {
        const float within_m = hg_clampf(heights_m[i], min_m, max_m);
        heights_m[i] = hg_is_measured(heights_m[i]) ? within_m : HG_NO_INPUT;
    }
}

static bool read_clamped(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const float *range_m = raster->settings;
    const bool ok = hg_raster_read(raster->inputs[0], cells, error);
    if (ok && cells->heights_m) {
        clamp(cells->heights_m, hg_rect_cells(cells->rect), range_m[0], range_m[1]);
    }
    return ok;
}

static hg_raster *within_range(const hg_product *product) {
    static const hg_stage stage = {"clamp", read_clamped};
    const float range_m[] = {(float)product->sidecar.min_height_m,
                             (float)product->sidecar.max_height_m};
    hg_raster *raster =
        hg_raster_create(&stage, hg_raster_share(product->raster), range_m, sizeof range_m);
    raster->bands = HG_MARKED_HEIGHTS;
    return raster;
}

/// It covers just the same ground, so at an odd size its cells are not quite twice as large.
static hg_raster *make_overview(hg_raster *finer, const hg_cog_level *level, const char *beside,
                                hg_error *error) {
    const hg_rect all = finer->bounds;
    const hg_frame frame = {all.x,
                            all.y,
                            (double)all.width / level->width,
                            (double)all.height / level->height,
                            {0, 0, level->width, level->height}};
    return hg_store(hg_resample(hg_raster_share(finer), frame), HG_MARKED_HEIGHTS,
                    hg_plan_scan(&frame, NULL), beside, &(hg_statistics){0}, error);
}

/// TIFF's predictor for floats: the highest byte of each, then the second, and so on, as steps.
HG_VECTORIZED static void predict_row(const float *restrict heights_m, uint8_t *restrict steps) {
    uint8_t bytes[1 + ROW_BYTES];
    bytes[0] = 0;
    for (size_t x = 0; x < HG_COG_TILE; x++) {
        const float value_m = hg_is_measured(heights_m[x]) ? heights_m[x] : NAN;
        uint32_t bits = 0;
        memcpy(&bits, &value_m, sizeof bits);
        for (size_t i = 0; i < sizeof bits; i++) {
            bytes[1 + i * HG_COG_TILE + x] = (uint8_t)(bits >> (24 - 8 * i));
        }
    }
    for (size_t i = 0; i < ROW_BYTES; i++) {
        steps[i] = (uint8_t)(bytes[i + 1] - bytes[i]);
    }
}

typedef struct {
    hg_staged_file *file;
    const hg_raster *raster;
    const hg_cog_level *level;
    uint64_t written;
} tile_writer;

/// As in the file: a zlib stream between its size and a copy of its last four bytes.
typedef struct {
    uint32_t size;
    uint8_t bytes[];
} packed_tile;

static packed_tile *pack(const float *heights_m) {
    uint8_t *steps = hg_alloc(TILE_BYTES, 1);
    for (int y = 0; y < HG_COG_TILE; y++) {
        predict_row(heights_m + hg_at(0, y, HG_COG_TILE), steps + hg_at(0, y, ROW_BYTES));
    }
    const uint32_t adler = htonl(isal_adler32(1, steps, TILE_BYTES));
    packed_tile *tile = hg_alloc(sizeof *tile + hg_zlib_room(TILE_BYTES) + sizeof adler, 1);
    memcpy(tile->bytes, hg_zlib_header, sizeof hg_zlib_header);
    uint8_t *deflated = tile->bytes + sizeof hg_zlib_header;
    const size_t size = hg_deflate(steps, TILE_BYTES, true, deflated);
    memcpy(deflated + size, (uint32_t[]){adler, adler}, 2 * sizeof adler);
    tile->size = size > 0 ? (uint32_t)(sizeof hg_zlib_header + size + sizeof adler) : 0;
    free(steps);
    return tile;
}

static void *make_tile(void *context, int index, hg_error *error) {
    const tile_writer *w = context;
    const int columns = hg_ceil_div(w->level->width, HG_COG_TILE);
    const hg_rect rect = {w->raster->bounds.x + index % columns * HG_COG_TILE,
                          w->raster->bounds.y + index / columns * HG_COG_TILE, HG_COG_TILE,
                          HG_COG_TILE};
    float *heights_m = hg_alloc(TILE_BYTES, 1);
    packed_tile *tile = hg_read_heights(w->raster, rect, heights_m, error) ? pack(heights_m) : NULL;
    free(heights_m);
    return tile;
}

static bool write_tile(void *context, int index, void *made, hg_error *error) {
    tile_writer *w = context;
    const packed_tile *tile = made;
    const size_t size = tile->size + 2 * sizeof tile->size;
    w->level->offsets[index] = w->written + sizeof tile->size;
    w->level->sizes[index] = tile->size;
    w->written += size;
    hg_stage_write(w->file, tile, size);
    return tile->size > 0 ? hg_stage_check(w->file, error)
                          : HG_FAIL(error, "%s: compression failed", w->file->path);
}

/// At the file's start. Returns its size.
static size_t write_header(hg_staged_file *file, const hg_cog *cog) {
    size_t size = 0;
    uint8_t *header = hg_cog_header(cog, &size);
    hg_stage_rewind(file);
    hg_stage_write(file, header, size);
    free(header);
    return size;
}

static bool write_levels(hg_staged_file *file, const hg_product *product, const hg_cog *cog,
                         hg_error *error) {
    hg_raster *rasters[HG_MOST_COG_LEVELS] = {within_range(product)};
    bool ok = true;
    for (int i = 1; ok && i < cog->level_count; i++) {
        rasters[i] = make_overview(rasters[i - 1], &cog->levels[i], file->path, error);
        ok = rasters[i] != NULL;
    }
    tile_writer w = {file, .written = write_header(file, cog)};
    for (int i = cog->level_count - 1; i >= 0; i--) {
        w.raster = rasters[i];
        w.level = &cog->levels[i];
        ok = ok && hg_parallel_ordered((int)w.level->tile_count, make_tile, write_tile, &w, error);
        hg_raster_release(rasters[i]);
    }
    write_header(file, cog); // now with the places of the tiles
    return ok && hg_stage_check(file, error);
}

bool hg_write_geotiff(hg_staged_file *file, hg_product *product, hg_error *error) {
    hg_cog cog;
    const bool ok = hg_plan_cog(product, &cog)
                        ? write_levels(file, product, &cog, error)
                        : HG_FAIL(error, "%s: cannot write: %s", file->path, hg_gdal_message());
    hg_cog_free(&cog);
    return ok;
}
