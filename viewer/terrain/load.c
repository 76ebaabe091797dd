#include "viewer/terrain/load.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/format/heightmap_raster.h"
#include "common/format/png_read.h"
#include "viewer/terrain/coarser.h"
#include "viewer/terrain/summary.h"

#include <stdlib.h>

#define GUESSED_RELIEF 0.12 // of the longer side

static void widen_range(const float *heights_m, int count, float range_m[2]) {
    for (int x = 0; x < count; x++) {
        if (hg_is_measured(heights_m[x])) {
            range_m[0] = hg_minf(heights_m[x], range_m[0]);
            range_m[1] = hg_maxf(heights_m[x], range_m[1]);
        }
    }
}

/// `band` has a place for each tile of a row of tiles, where they are until their last row is in.
static void keep_row(const hg_cells *row, bool is_last, hg_tile_samples **band, hg_field *field) {
    for (int x = 0; x * HG_TILE < row->rect.width; x++) {
        if (!band[x]) {
            band[x] =
                hg_tile_samples_create(&field->pyramid, (hg_tile){0, x, row->rect.y / HG_TILE});
        }
        hg_tile_samples_fill(band[x], &field->pyramid, row);
        if (is_last) {
            hg_pyramid_add(&field->pyramid, x, row->rect.y / HG_TILE);
            hg_field_release(field, hg_field_tile(field, band[x]->tile)); // of an earlier reading
            hg_field_hold(field, band[x]);
            band[x] = NULL;
        }
    }
}

/// Widens `found_m` to the heights that it meets, unless that is NULL.
static bool read_rows(const hg_raster *raster, hg_field *field, float *found_m, hg_error *error) {
    const hg_sidecar *map = &field->pyramid.map;
    const int columns = hg_level_tiles(&field->pyramid, 0).width;
    hg_tile_samples **band =
        (hg_tile_samples **)hg_alloc_zero((size_t)columns, sizeof(hg_tile_samples *));
    hg_cells *row = hg_cells_create(hg_raster_rows(raster, 0, 1), raster->bands);
    bool ok = true;
    for (int i = 0; ok && i < map->height; i++) {
        const int y = row->rect.y = map->south_row_first ? map->height - 1 - i : i;
        ok = hg_raster_read(raster, row, error);
        if (ok && found_m) {
            widen_range(row->heights_m, map->width, found_m);
        }
        if (ok) {
            keep_row(row, i == map->height - 1 || (y + !map->south_row_first) % HG_TILE == 0, band,
                     field);
        }
    }
    for (int x = 0; x < columns; x++) {
        free(band[x]);
    }
    free((void *)band);
    free(row);
    return ok;
}

/// Heights in RGB do not depend on the sidecar's range, so an edited one must not clip them.
static bool read_field(const hg_raster *raster, hg_field *field, hg_error *error) {
    hg_sidecar *sidecar = &field->pyramid.map;
    if (!hg_is_packed_in_rgb(sidecar->encoding)) {
        return read_rows(raster, field, NULL, error);
    }
    float found_m[] = {INFINITY, -INFINITY};
    const bool ok = read_rows(raster, field, found_m, error);
    const double step_m = hg_sidecar_scale(sidecar).step_m;
    if (!ok || ((double)found_m[0] >= sidecar->min_height_m - step_m &&
                (double)found_m[1] <= sidecar->max_height_m + step_m)) {
        return ok;
    }
    sidecar->min_height_m = hg_widen_float(found_m[0]);
    sidecar->max_height_m = hg_widen_float(found_m[1]);
    hg_warn("%s: its heights of %g to %g m pass the range in its sidecar; going by the heights",
            raster->name, sidecar->min_height_m, sidecar->max_height_m);
    return read_rows(raster, field, NULL, error);
}

/// A range at which the image's own relief looks like hills.
static double guess_top_m(const hg_field *field) {
    int extremes[2];
    hg_field_extremes(field, extremes);
    const int relief = extremes[1] > extremes[0] ? extremes[1] - extremes[0] : UINT16_MAX;
    const double top_m = GUESSED_RELIEF * hg_field_side_m(field) * UINT16_MAX / relief;
    const double unit_m = pow(10, floor(log10(top_m)) - 1);
    return fmin(round(top_m / unit_m) * unit_m, HG_MAX_HEIGHT_M);
}

static void describe_foreign(const hg_raster *raster, const hg_field_overrides *overrides,
                             hg_field *field) {
    const char *path = raster->name;
    field->sidecar.bbox = (hg_box){0, 0, hg_field_width_m(field), hg_field_depth_m(field)};
    if (!overrides->has_range) {
        field->sidecar.max_height_m = guess_top_m(field);
        hg_warn("%s has no sidecar; guessing heights of 0 to %g m (--range settles it)", path,
                field->sidecar.max_height_m);
    }
    if (overrides->cell_m <= 0) {
        hg_warn("%s has no sidecar; guessing cells of 1 m (--cell-size settles it)", path);
    }
    if (hg_heightmap_showed_colour(raster)) {
        hg_warn("%s is in colour; showing its brightness. For heights packed in RGB, see "
                "hoogte-prep --decode",
                path);
    }
}

static bool check_container(const hg_heightmap *map, hg_error *error) {
    const char *path = map->path;
    FILE *file = hg_open_file(path, error);
    if (!file) {
        return false;
    }
    fclose(file);
    if (map->container == HG_IN_OTHER) {
        return HG_FAIL(error, "%s: not a PNG file%s", path,
                       hg_ends_with(path, ".tif") || hg_ends_with(path, ".tiff")
                           ? "; make one with: hoogte-prep FILE.tif -o FILE.png"
                           : "");
    }
    return (map->has_sidecar || map->container == HG_IN_PNG ||
            HG_FAIL(error, "%s: a raw heightmap needs its sidecar, %s.json", path, path)) &&
           hg_check_loaded_size(path, map->sidecar.width, map->sidecar.height, error);
}

static bool check_page_size(const hg_heightmap *map, hg_error *error) {
    return (double)map->sidecar.width * map->sidecar.height <= HG_MAX_PAGE_CELLS ||
           HG_FAIL(error,
                   "%s: a web page holds at most %.0f million cells; make the map with "
                   "hoogte-prep --pyramid, or reduce it with --resolution",
                   map->path, HG_MAX_PAGE_CELLS / 1e6);
}

static void apply_overrides(const hg_field_overrides *overrides, hg_field *field) {
    hg_sidecar *sidecar = &field->sidecar;
    *sidecar = field->pyramid.map;
    if (overrides->has_range) {
        sidecar->min_height_m = overrides->range_m[0];
        sidecar->max_height_m = overrides->range_m[1];
    }
    if (overrides->cell_m > 0) {
        sidecar->cell_size_m[0] = sidecar->cell_size_m[1] = overrides->cell_m;
    }
}

static bool load_single(const char *path, const hg_field_overrides *overrides, hg_field *field,
                        hg_error *error) {
    hg_heightmap map;
    hg_raster *raster = hg_heightmap_find(path, &map, error) && check_container(&map, error) &&
                                (!overrides->is_for_page || check_page_size(&map, error))
                            ? hg_heightmap_open(&map, error)
                            : NULL;
    bool ok = raster != NULL;
    if (ok) {
        *field = hg_field_create(hg_pyramid_create(NULL, map.sidecar));
        ok = read_field(raster, field, error);
        apply_overrides(overrides, field);
        if (ok && !map.has_sidecar) {
            describe_foreign(raster, overrides, field);
        }
        hg_raster_release(raster);
        map.sidecar = (hg_sidecar){0}; // the field has it now
    }
    hg_heightmap_free(&map);
    return ok;
}

/// No tile is coarser than the last, so that one is made anew from those under it.
static hg_tile_samples *replace_last_tile(const hg_field *field, hg_tile last,
                                          const hg_error *cause) {
    bool has_child = false;
    for (int i = 0; i < 4; i++) {
        const hg_tile child = hg_tile_child(last, i);
        hg_error ignored; // it is warned of if a view needs it
        hg_tile_samples *samples = hg_pyramid_has(&field->pyramid, child)
                                       ? hg_tile_samples_read(&field->pyramid, child, &ignored)
                                       : NULL;
        if (samples) {
            hg_field_keep_a_while(field, samples);
            has_child = true;
        }
    }
    if (has_child) {
        hg_warn("%s; making it from the finer tiles", cause->message);
    }
    return has_child ? hg_join_children(field, last) : NULL;
}

static bool load_pyramid(const char *path, const hg_field_overrides *overrides, hg_field *field,
                         hg_error *error) {
    hg_pyramid pyramid;
    if (!hg_pyramid_open(path, &pyramid, error)) {
        hg_pyramid_free(&pyramid);
        return false;
    }
    *field = hg_field_create(pyramid);
    field->levels = pyramid.levels;
    apply_overrides(overrides, field);
    const hg_tile last = {field->levels - 1, 0, 0};
    hg_tile_samples *samples = hg_tile_samples_read(&field->pyramid, last, error);
    samples = samples ? samples : replace_last_tile(field, last, error);
    return samples && hg_field_hold(field, samples);
}

bool hg_load_field(const char *path, const hg_field_overrides *overrides, hg_field *field,
                   hg_error *error) {
    *field = (hg_field){0};
    return hg_is_pyramid(path) ? load_pyramid(path, overrides, field, error)
                               : load_single(path, overrides, field, error);
}
