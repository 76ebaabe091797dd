#include "common/format/pyramid.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/unicode.h"
#include "common/format/heightmap_raster.h"

#include <stdlib.h>
#include <string.h>

#define POSITION_TOLERANCE_CELLS 0.01

_Static_assert(HG_PYRAMID_TILE << (HG_MAX_PYRAMID_LEVELS - 1) >= HG_MAX_SIDE_CELLS,
               "the widest map ends in one tile");

hg_rect hg_level_cells(const hg_pyramid *pyramid, int level) {
    return (hg_rect){0, 0, hg_ceil_div(pyramid->map.width, 1 << level),
                     hg_ceil_div(pyramid->map.height, 1 << level)};
}

hg_rect hg_level_tiles(const hg_pyramid *pyramid, int level) {
    return hg_rect_tiles(hg_level_cells(pyramid, level), HG_PYRAMID_TILE, HG_PYRAMID_TILE);
}

hg_rect hg_tile_cells(const hg_pyramid *pyramid, hg_tile tile) {
    const hg_rect full = {tile.x * HG_PYRAMID_TILE, tile.y * HG_PYRAMID_TILE, HG_PYRAMID_TILE,
                          HG_PYRAMID_TILE};
    return hg_rect_intersection(full, hg_level_cells(pyramid, tile.level));
}

hg_rect hg_tile_pixels(const hg_pyramid *pyramid, hg_tile tile) {
    const hg_rect cells = hg_tile_cells(pyramid, tile);
    const int scale = pyramid->photo_scale;
    return (hg_rect){cells.x * scale, cells.y * scale, cells.width * scale, cells.height * scale};
}

hg_box hg_tile_box(const hg_pyramid *pyramid, hg_tile tile) {
    double affine[6];
    hg_geotransform(&pyramid->map, affine);
    const hg_rect cells = hg_tile_cells(pyramid, tile);
    const double scale = 1 << tile.level;
    return hg_lattice_span((hg_lattice){affine[0], affine[3], affine[1], -affine[5]},
                           cells.x * scale, cells.y * scale, cells.width * scale,
                           cells.height * scale);
}

char *hg_tile_path(const hg_pyramid *pyramid, hg_tile tile) {
    return hg_format("%s%s%d/%d_%d.png", pyramid->folder ? pyramid->folder : "",
                     pyramid->folder ? "/" : "", tile.level, tile.x, tile.y);
}

static char *without_final_slashes(const char *folder) {
    char *copy = hg_copy_text(folder);
    for (size_t length = copy ? strlen(copy) : 0; length > 1 && copy[length - 1] == '/';) {
        copy[--length] = '\0';
    }
    return copy;
}

hg_pyramid hg_pyramid_create(const char *folder, hg_sidecar map) {
    hg_pyramid pyramid = {without_final_slashes(folder), map, .offset_m = (double)NAN};
    for (size_t count = 0; count != 1; pyramid.levels++) {
        count = hg_rect_cells(hg_level_tiles(&pyramid, pyramid.levels));
        pyramid.exists[pyramid.levels] = hg_alloc_zero(count, 1);
    }
    return pyramid;
}

void hg_pyramid_free(hg_pyramid *pyramid) {
    for (int level = 0; level < pyramid->levels; level++) {
        free(pyramid->exists[level]);
    }
    hg_sidecar_free(&pyramid->map);
    free(pyramid->folder);
    *pyramid = (hg_pyramid){0};
}

void hg_pyramid_add(hg_pyramid *pyramid, int x, int y) {
    for (hg_tile tile = {0, x, y}; tile.level < pyramid->levels && !hg_pyramid_has(pyramid, tile);
         tile = hg_tile_parent(tile)) {
        const hg_rect tiles = hg_level_tiles(pyramid, tile.level);
        pyramid->exists[tile.level][hg_rect_at(tiles, tile.x, tile.y)] = true;
    }
}

bool hg_pyramid_has(const hg_pyramid *pyramid, hg_tile tile) {
    if (tile.level < 0 || tile.level >= pyramid->levels) {
        return false;
    }
    const hg_rect tiles = hg_level_tiles(pyramid, tile.level);
    return tile.x >= 0 && tile.y >= 0 && tile.x < tiles.width && tile.y < tiles.height &&
           pyramid->exists[tile.level][hg_rect_at(tiles, tile.x, tile.y)];
}

static json_object *runs_to_json(const hg_pyramid *pyramid) {
    json_object *runs = json_object_new_array();
    const size_t count = hg_rect_cells(hg_level_tiles(pyramid, 0));
    bool exists = true;
    for (size_t start = 0, end = 0; start < count; start = end, exists = !exists) {
        while (end < count && pyramid->exists[0][end] == exists) {
            end++;
        }
        json_object_array_add(runs, json_object_new_int((int)(end - start)));
    }
    return runs;
}

json_object *hg_pyramid_to_json(const hg_pyramid *pyramid) {
    json_object *json = hg_sidecar_to_json(&pyramid->map);
    json_object_object_del(json, "bits"); // of samples, which only the tiles have
    json_object_object_del(json, "encoding");
    json_object_object_del(json, "row_order");
    return HG_JSON_ADD(
        json, {"format", hg_json_text(HG_PYRAMID_FORMAT)},
        {"version", hg_json_number(HG_PYRAMID_VERSION)},
        {"tile_size", hg_json_number(HG_PYRAMID_TILE)}, {"levels", hg_json_number(pyramid->levels)},
        {"photo_scale", pyramid->photo_scale ? hg_json_number(pyramid->photo_scale) : NULL},
        {"survey_offset_m", isnan(pyramid->offset_m) ? NULL : hg_json_number(pyramid->offset_m)},
        {"tile_runs", runs_to_json(pyramid)});
}

static bool read_runs(const json_object *json, hg_pyramid *pyramid, hg_error *error) {
    const json_object *runs = hg_json_member(json, "tile_runs", json_type_array);
    const hg_rect tiles = hg_level_tiles(pyramid, 0);
    const int count = tiles.width * tiles.height;
    int start = 0;
    bool ok = runs != NULL;
    for (size_t i = 0; ok && i < json_object_array_length(runs); i++) {
        const json_object *run = json_object_array_get_idx(runs, i);
        const int length = json_object_get_int(run);
        ok = json_object_is_type(run, json_type_int) && length >= 0 && length <= count - start;
        for (int at = start; ok && i % 2 == 0 && at < start + length; at++) {
            hg_pyramid_add(pyramid, at % tiles.width, at / tiles.width);
        }
        start += ok ? length : 0;
    }
    return ((ok && start == count) ||
            HG_FAIL(error, "\"tile_runs\" must be counts that add up to %d tiles", count)) &&
           (pyramid->exists[pyramid->levels - 1][0] || HG_FAIL(error, "it lists no tile"));
}

static bool check_version(const json_object *json, hg_error *error) {
    const char *format = hg_json_get_text(json, "format");
    double version = 0;
    if (!format || strcmp(format, HG_PYRAMID_FORMAT) != 0) {
        return HG_FAIL(error, "\"format\" is not \"" HG_PYRAMID_FORMAT "\"");
    }
    if (!hg_json_get_number(json, "version", &version) || version < 1) {
        return HG_FAIL(error, "\"version\" must be a number from 1");
    }
    return version <= HG_PYRAMID_VERSION ||
           HG_FAIL(error, "format version %g is newer than this Hoogte reads (%d); please upgrade",
                   version, HG_PYRAMID_VERSION);
}

static bool check_number(const json_object *json, const char *name, int expected, hg_error *error) {
    double number = 0;
    return (hg_json_get_number(json, name, &number) && number == expected) ||
           HG_FAIL(error, "\"%s\" must be %d", name, expected);
}

/// The fields that it shares with a sidecar go through the same checks.
static bool read_map(json_object *json, hg_sidecar *map, hg_error *error) {
    json_object_object_del(json, "encoding");
    json_object_object_del(json, "row_order");
    HG_JSON_ADD(json, {"format", hg_json_text(HG_SIDECAR_KEYWORD)},
                {"version", hg_json_number(HG_FORMAT_VERSION)}, {"bits", hg_json_number(16)});
    return hg_sidecar_from_json(json, map, error);
}

bool hg_pyramid_parse(const char *text, size_t size, hg_pyramid *pyramid, hg_error *error) {
    *pyramid = (hg_pyramid){0};
    char *utf8 = hg_decode_text(text, size, NULL, error);
    json_object *json = utf8 ? hg_json_parse(utf8, strlen(utf8), error) : NULL;
    bool ok = json && check_version(json, error) && read_map(json, &pyramid->map, error);
    if (ok) {
        *pyramid = hg_pyramid_create(NULL, pyramid->map);
        double scale = 0;
        hg_json_get_number(json, "photo_scale", &scale);
        pyramid->photo_scale =
            scale == 1 || scale == 2 || scale == HG_MAX_PHOTO_SCALE ? (int)scale : 0;
        ok = check_number(json, "tile_size", HG_PYRAMID_TILE, error) &&
             check_number(json, "levels", pyramid->levels, error) &&
             read_runs(json, pyramid, error);
    }
    json_object_put(json);
    free(utf8);
    return ok;
}

static bool holds(const char *folder, const char *name) {
    char *path = hg_format("%s/%s", folder, name);
    const bool exists = hg_file_exists(path);
    free(path);
    return exists;
}

static bool names_index(const char *path) {
    return strcmp(hg_base_name(path), HG_PYRAMID_INDEX) == 0;
}

bool hg_is_pyramid(const char *path) {
    return names_index(path) || holds(path, HG_PYRAMID_INDEX) || holds(path, HG_PYRAMID_UNFINISHED);
}

bool hg_pyramid_open(const char *path, hg_pyramid *pyramid, hg_error *error) {
    *pyramid = (hg_pyramid){0};
    char *folder = names_index(path) ? hg_folder_of(path) : without_final_slashes(path);
    char *index = hg_format("%s/" HG_PYRAMID_INDEX, folder);
    size_t size = 0;
    char *text = NULL;
    if (holds(folder, HG_PYRAMID_UNFINISHED)) {
        hg_set_error(error, HG_EXIT_FAILED,
                     "%s: this pyramid is unfinished; run its hoogte-prep command with --resume "
                     "and without --shard",
                     folder);
    } else {
        text = hg_read_file(index, HG_MAX_SIDECAR_BYTES, &size, error);
    }
    const bool ok = text && hg_pyramid_parse(text, size, pyramid, error);
    if (text && !ok) {
        hg_prefix_error(error, "%s: unusable index", index);
    }
    pyramid->folder = folder;
    free(text);
    free(index);
    return ok;
}

bool hg_check_tile(const hg_pyramid *pyramid, hg_tile tile, const hg_sidecar *sidecar,
                   hg_error *error) {
    const hg_rect cells = hg_tile_cells(pyramid, tile);
    const hg_box box = hg_tile_box(pyramid, tile);
    const hg_box found = sidecar->bbox;
    const double off = fmax(fmax(fabs(found.xmin - box.xmin), fabs(found.xmax - box.xmax)),
                            fmax(fabs(found.ymin - box.ymin), fabs(found.ymax - box.ymax)));
    if (sidecar->width == cells.width && sidecar->height == cells.height &&
        sidecar->height_kind == pyramid->map.height_kind &&
        off <= POSITION_TOLERANCE_CELLS * (box.xmax - box.xmin) / cells.width) {
        return true;
    }
    char *path = hg_tile_path(pyramid, tile);
    hg_set_error(error, HG_EXIT_FAILED, "%s: not the tile that this pyramid has here", path);
    free(path);
    return false;
}

hg_cells *hg_read_tile(const hg_pyramid *pyramid, hg_tile tile, hg_error *error) {
    char *path = hg_tile_path(pyramid, tile);
    FILE *file = hg_open_file(path, error);
    hg_heightmap map = {0};
    const bool is_tile =
        file && hg_heightmap_find(path, &map, error) &&
        ((map.container == HG_IN_PNG && map.has_sidecar && hg_has_band(map.labels, HG_MARKS)) ||
         HG_FAIL(error, "%s: damaged, or no tile of a pyramid", path)) &&
        hg_check_tile(pyramid, tile, &map.sidecar, error);
    hg_raster *raster = is_tile ? hg_heightmap_open(&map, error) : NULL;
    hg_cells *cells =
        raster ? hg_cells_create(raster->bounds, HG_MARKED_HEIGHTS | 1U << HG_CLASSES) : NULL;
    if (cells && hg_raster_read(raster, cells, error)) {
        cells->rect = hg_tile_cells(pyramid, tile);
    } else {
        free(cells);
        cells = NULL;
    }
    if (file) {
        fclose(file);
    }
    hg_raster_release(raster);
    hg_heightmap_free(&map);
    free(path);
    return cells;
}
