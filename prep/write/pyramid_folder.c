#include "prep/write/pyramid_folder.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/format/photo.h"
#include "common/format/png_read.h"
#include "common/raster/cache.h"
#include "prep/write/photo_file.h"
#include "prep/write/samples.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *path_in(const hg_pyramid *pyramid, const char *name) {
    return hg_format("%s/%s", pyramid->folder, name);
}

static bool remove_file(const char *path, hg_error *error) {
    return unlink(path) == 0 || errno == ENOENT ||
           HG_FAIL(error, "%s: cannot remove: %s", path, strerror(errno));
}

bool hg_prepare_pyramid_folder(const hg_pyramid *pyramid, hg_error *error) {
    char *index = path_in(pyramid, HG_PYRAMID_INDEX);
    hg_staged_file trial;
    const bool ok = hg_stage_open(&trial, index, error);
    hg_stage_discard(&trial, 1);
    free(index);
    return ok;
}

bool hg_mark_unfinished(const hg_pyramid *pyramid, hg_error *error) {
    static const char text[] = "This pyramid is unfinished. To finish it, run its hoogte-prep "
                               "command with --resume and without --shard.\n";
    char *marker = path_in(pyramid, HG_PYRAMID_UNFINISHED);
    char *index = path_in(pyramid, HG_PYRAMID_INDEX);
    const bool ok = (hg_file_exists(marker) || hg_write_file(marker, text, strlen(text), error)) &&
                    remove_file(index, error);
    free(index);
    free(marker);
    return ok;
}

bool hg_write_tile(const hg_pyramid *pyramid, hg_tile tile, hg_product *product, hg_error *error) {
    // Files of these names would be taken for the tile's own.
    static const char *const suffixes[] = {HG_SIDECAR_SUFFIX, HG_AUX_SUFFIX};
    hg_staged_file files[2 + HG_COUNT(suffixes)] = {0};
    char *path = hg_tile_path(pyramid, tile);
    for (size_t i = 0; i < HG_COUNT(suffixes); i++) {
        char *companion = hg_format("%s%s", path, suffixes[i]);
        hg_stage_absence(&files[2 + i], companion);
        free(companion);
    }
    const bool ok =
        hg_stage_open(files, path, error) && hg_stage_photo(&files[1], path, product, error) &&
        hg_write_png_heightmap(files, product, error) && hg_mark_unfinished(pyramid, error) &&
        hg_stage_commit(files, HG_COUNT(files), error);
    hg_stage_discard(files, HG_COUNT(files));
    free(path);
    return ok;
}

static bool add_halved_photo(const hg_pyramid *pyramid, hg_tile under, const hg_cells *joined,
                             hg_error *error) {
    json_object *sidecar = hg_pyramid_has(pyramid, under) ? hg_tile_sidecar(pyramid, under) : NULL;
    const bool has_photo = hg_json_get_text(sidecar, "photo") != NULL;
    char *path = hg_tile_path(pyramid, under);
    hg_append_text(&path, HG_PHOTO_SUFFIX);
    hg_cells *half =
        has_photo ? hg_read_photo(path, hg_json_get_text(sidecar, "heights_id"), 2, error) : NULL;
    const bool ok = half || !has_photo;
    if (half) {
        const hg_rect pixels = hg_tile_pixels(pyramid, under);
        half->rect.x = pixels.x / 2;
        half->rect.y = pixels.y / 2;
        hg_cells_copy(half, joined);
    }
    free(half);
    free(path);
    json_object_put(sidecar);
    return ok;
}

hg_cells *hg_join_photos(const hg_pyramid *pyramid, hg_tile tile, hg_error *error) {
    hg_cells *joined = hg_cells_create(hg_tile_pixels(pyramid, tile), 1U << HG_COLOURS);
    hg_cells_clear(joined);
    for (int child = 0; child < 4; child++) {
        if (!add_halved_photo(pyramid, hg_tile_child(tile, child), joined, error)) {
            free(joined);
            return NULL;
        }
    }
    return joined;
}

json_object *hg_tile_sidecar(const hg_pyramid *pyramid, hg_tile tile) {
    char *path = hg_tile_path(pyramid, tile);
    char *beside = hg_format("%s" HG_SIDECAR_SUFFIX, path);
    hg_error ignored;
    hg_png_image header = {0};
    const bool has_text =
        hg_png_read_header(path, &header, &ignored) && header.text && !hg_file_exists(beside);
    json_object *json = has_text ? hg_json_parse(header.text, strlen(header.text), &ignored) : NULL;
    hg_png_image_free(&header);
    free(beside);
    free(path);
    return json;
}

/// A file goes only when it is a heightmap without companions under a tile's very name.
static bool remove_if_left_over(const hg_pyramid *pyramid, int level, const char *name,
                                hg_error *error) {
    char *rest = NULL;
    const long x = strtol(name, &rest, 10);
    const long y = *rest == '_' ? strtol(rest + 1, NULL, 10) : -1;
    if (x < 0 || y < 0 || x > HG_MAX_SIDE_CELLS || y > HG_MAX_SIDE_CELLS) {
        return true;
    }
    const hg_tile tile = {level, (int)x, (int)y};
    json_object *sidecar = hg_pyramid_has(pyramid, tile) ? NULL : hg_tile_sidecar(pyramid, tile);
    char *path = hg_tile_path(pyramid, tile);
    char *photo = hg_format("%s" HG_PHOTO_SUFFIX, path);
    const bool ok = !sidecar || (hg_mark_unfinished(pyramid, error) && remove_file(photo, error) &&
                                 remove_file(path, error));
    free(photo);
    json_object_put(sidecar);
    free(path);
    return ok;
}

static bool sweep_level(const hg_pyramid *pyramid, int level, hg_error *error) {
    char *path = hg_format("%s/%d", pyramid->folder, level);
    DIR *folder = opendir(path);
    bool ok = true;
    if (folder) {
        for (const struct dirent *entry = readdir(folder); ok && entry; entry = readdir(folder)) {
            ok = remove_if_left_over(pyramid, level, entry->d_name, error);
        }
        closedir(folder);
        rmdir(path); // when that left it empty
    }
    free(path);
    return ok;
}

bool hg_finish_pyramid(const hg_pyramid *pyramid, bool *has_changed, hg_error *error) {
    bool ok = true;
    for (int level = 0; ok && level < HG_MAX_PYRAMID_LEVELS; level++) {
        ok = sweep_level(pyramid, level, error);
    }
    char *marker = path_in(pyramid, HG_PYRAMID_UNFINISHED);
    char *index = path_in(pyramid, HG_PYRAMID_INDEX);
    json_object *json = hg_pyramid_to_json(pyramid);
    char *text = hg_json_page(json);
    size_t size = 0;
    hg_error ignored;
    char *old = hg_read_file(index, HG_MAX_SIDECAR_BYTES, &size, &ignored);
    *has_changed = !old || size != strlen(text) || strcmp(old, text) != 0;
    ok = ok &&
         (strlen(text) <= HG_MAX_SIDECAR_BYTES ||
          HG_FAIL(error, "%s: the tiles are too scattered for an index of %d MB", index,
                  HG_MAX_SIDECAR_BYTES >> 20)) &&
         (!*has_changed || hg_write_file(index, text, strlen(text), error)) &&
         remove_file(marker, error);
    free(old);
    free(text);
    json_object_put(json);
    free(index);
    free(marker);
    return ok;
}

typedef struct {
    const hg_pyramid *pyramid;
    hg_cache *tiles;
    int level;
} level_reader;

static void *load_tile(void *context, hg_key key, size_t *bytes, hg_error *error) {
    const level_reader *r = context;
    hg_cells *cells = hg_read_tile(r->pyramid, (hg_tile){r->level, key.x, key.y}, error);
    *bytes = cells ? hg_rect_cells(cells->rect) * hg_cell_bytes(hg_bands_of(cells)) : 0;
    return cells;
}

static bool read_level(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const level_reader *r = raster->state;
    const hg_rect span = hg_rect_tiles(cells->rect, HG_PYRAMID_TILE, HG_PYRAMID_TILE);
    hg_cells_clear(cells);
    for (int i = 0; i < span.width * span.height; i++) {
        const hg_tile tile = {r->level, span.x + i % span.width, span.y + i / span.width};
        if (hg_pyramid_has(r->pyramid, tile)) {
            hg_cached *entry = hg_cache_get(r->tiles, (hg_key){0, tile.x, tile.y}, error);
            if (!entry) {
                return false;
            }
            hg_cells_copy(hg_cached_value(entry), cells);
            hg_cache_release(entry);
        }
    }
    return true;
}

static void close_level(const hg_raster *raster) {
    hg_cache_destroy(((level_reader *)raster->state)->tiles);
}

hg_raster *hg_pyramid_level(const hg_pyramid *pyramid, int level) {
    static const hg_stage stage = {"pyramid", read_level, .finish = close_level};
    hg_raster *raster = hg_raster_create(&stage, NULL, NULL, 0);
    raster->bounds = hg_level_cells(pyramid, level);
    raster->bands = HG_MARKED_HEIGHTS | 1U << HG_CLASSES;
    level_reader *r = raster->state = hg_alloc(1, sizeof *r);
    const size_t row_bytes = ((size_t)hg_level_tiles(pyramid, level).width + 1) *
                             hg_cell_bytes(raster->bands) * HG_PYRAMID_TILE * HG_PYRAMID_TILE;
    *r = (level_reader){pyramid, hg_cache_create(row_bytes, load_tile, r), level};
    return raster;
}
