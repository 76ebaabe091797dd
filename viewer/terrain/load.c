#include "viewer/terrain/load.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/format/heightmap_raster.h"
#include "common/format/png_read.h"

#include <stdlib.h>
#include <string.h>

#define GUESSED_RELIEF 0.12 // of the longer side

HG_VECTORIZED static void keep_row(const int32_t *restrict samples, const uint8_t *restrict marks,
                                   int y, hg_field *field) {
    const int width = field->sidecar.width;
    uint16_t *row = field->samples + hg_at(0, y, width);
    uint8_t *mask = marks ? field->mask + hg_at(0, y, width) : NULL;
    for (int x = 0; x < width; x++) {
        row[x] = (uint16_t)samples[x];
    }
    for (int x = 0; mask && x < width; x++) {
        const int inside = marks[x] == HG_WATER ? HG_MASK_WATER : HG_MASK_LAND;
        mask[x] = (uint8_t)(marks[x] == HG_OUTSIDE ? HG_MASK_OUTSIDE : inside);
    }
    field->has_outside |= marks && memchr(marks, HG_OUTSIDE, (size_t)width);
}

static void widen_range(const float *heights_m, int count, float range_m[2]) {
    for (int x = 0; x < count; x++) {
        if (hg_is_measured(heights_m[x])) {
            range_m[0] = hg_minf(heights_m[x], range_m[0]);
            range_m[1] = hg_maxf(heights_m[x], range_m[1]);
        }
    }
}

/// Widens `found_m` to the heights that it meets, unless that is NULL.
static bool read_rows(const hg_raster *raster, hg_field *field, float *found_m, hg_error *error) {
    const hg_sidecar *sidecar = &field->sidecar;
    const hg_scale scale = hg_scale_of(HG_GREY, 16, sidecar->min_height_m, sidecar->max_height_m);
    hg_cells *row = hg_cells_create(hg_raster_rows(raster, 0, 1), raster->bands);
    int32_t *samples = hg_alloc((size_t)sidecar->width, sizeof *samples);
    bool ok = true;
    for (int i = 0; ok && i < sidecar->height; i++) {
        row->rect.y = sidecar->south_row_first ? sidecar->height - 1 - i : i;
        ok = hg_raster_read(raster, row, error);
        if (ok && !field->samples) { // by now the file has proved its size
            field->samples = hg_alloc(hg_rect_cells(raster->bounds), sizeof *field->samples);
            field->mask = row->marks ? hg_alloc(hg_rect_cells(raster->bounds), 1) : NULL;
        }
        if (ok && found_m) {
            widen_range(row->heights_m, sidecar->width, found_m);
        }
        if (ok) {
            hg_quantize(row->heights_m, sidecar->width, scale, sidecar->min_height_m,
                        sidecar->max_height_m, samples);
            keep_row(samples, row->marks, row->rect.y, field);
        }
    }
    free(samples);
    free(row);
    return ok;
}

/// Heights in RGB do not depend on the sidecar's range, so an edited one must not clip them.
static bool read_field(const hg_raster *raster, hg_field *field, hg_error *error) {
    hg_sidecar *sidecar = &field->sidecar;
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
                   "%s: a web page holds at most %.0f million cells; reduce the map with "
                   "hoogte-prep --resolution",
                   map->path, HG_MAX_PAGE_CELLS / 1e6);
}

bool hg_load_field(const char *path, const hg_field_overrides *overrides, hg_field *field,
                   hg_error *error) {
    hg_heightmap map;
    hg_raster *raster = hg_heightmap_find(path, &map, error) && check_container(&map, error) &&
                                (!overrides->is_for_page || check_page_size(&map, error))
                            ? hg_heightmap_open(&map, error)
                            : NULL;
    *field = (hg_field){map.sidecar};
    const bool ok = raster && read_field(raster, field, error);
    hg_sidecar *sidecar = &field->sidecar;
    if (overrides->has_range) {
        sidecar->min_height_m = overrides->range_m[0];
        sidecar->max_height_m = overrides->range_m[1];
    }
    if (overrides->cell_m > 0) {
        sidecar->cell_size_m[0] = sidecar->cell_size_m[1] = overrides->cell_m;
    }
    if (ok && !map.has_sidecar) {
        describe_foreign(raster, overrides, field);
    }
    hg_raster_release(raster);
    map.sidecar = (hg_sidecar){0}; // the field has it now
    hg_heightmap_free(&map);
    return ok;
}
