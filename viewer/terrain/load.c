#include "viewer/terrain/load.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/format/png_read.h"

#include <stdlib.h>
#include <string.h>

#define GUESSED_RELIEF 0.12 // of the longer side

static size_t cell_count(const hg_field *field) {
    return hg_at(0, field->sidecar.height, field->sidecar.width);
}

static bool check_fit(const char *path, const hg_png_image *image, const hg_sidecar *sidecar,
                      hg_error *error) {
    const int bits = hg_is_packed_in_rgb(sidecar->encoding) ? 8 : sidecar->bits;
    return (image->width == sidecar->width && image->height == sidecar->height &&
            image->bits == bits) ||
           HG_FAIL(
               error,
               "%s: the sidecar is for %d x %d cells at %d bits, but the image has %d x %d at %d",
               path, sidecar->width, sidecar->height, bits, image->width, image->height,
               image->bits);
}

static bool read_packed(const char *path, hg_field *field, hg_error *error) {
    hg_png_image image;
    if (!hg_png_read(path, HG_READ_PACKED, &image, error)) {
        return false;
    }
    const hg_scale scale = hg_sidecar_scale(&field->sidecar);
    const double per_metre = UINT16_MAX / fmax(hg_field_range_m(field), 1e-9);
    const uint32_t *packed = image.pixels;
    field->samples = hg_alloc(cell_count(field), sizeof *field->samples);
    for (size_t i = 0; i < cell_count(field); i++) {
        const double above_m =
            scale.offset_m + packed[i] * scale.step_m - field->sidecar.min_height_m;
        field->samples[i] = (uint16_t)lround(hg_clampd(above_m * per_metre, 0, UINT16_MAX));
    }
    hg_png_image_free(&image);
    return true;
}

static bool read_raw(const char *path, hg_field *field, hg_error *error) {
    const size_t sample_bytes = (size_t)field->sidecar.bits / 8;
    const size_t cells = cell_count(field);
    if (field->sidecar.encoding != HG_GREY || (double)cells > HG_MAX_LOADED_CELLS) {
        return HG_FAIL(error, "%s: its sidecar is not that of a raw heightmap within the limits",
                       path);
    }
    size_t size = 0;
    uint8_t *bytes = (uint8_t *)hg_read_file(path, 2 * (size_t)HG_MAX_LOADED_CELLS, &size, error);
    const bool ok = bytes && (size == cells * sample_bytes ||
                              HG_FAIL(error, "%s: %zu bytes, where its sidecar needs %zu", path,
                                      size, cells * sample_bytes));
    field->samples = ok ? hg_alloc(cells, sizeof *field->samples) : NULL;
    for (size_t i = 0; ok && i < cells; i++) {
        field->samples[i] =
            (uint16_t)(bytes[i * sample_bytes] | bytes[(i + 1) * sample_bytes - 1] << 8);
    }
    free(bytes);
    return ok;
}

static void read_mask(const char *heightmap_path, hg_field *field) {
    char *path = hg_sidecar_mask_path(&field->sidecar, heightmap_path);
    hg_png_image image = {0};
    hg_error error;
    if (path && !hg_png_read(path, HG_READ_INDICES, &image, &error)) {
        hg_warn("%s; drawing without the mask", error.message);
    } else if (path &&
               (image.width != field->sidecar.width || image.height != field->sidecar.height)) {
        hg_warn("%s: not the size of the heightmap; drawing without the mask", path);
    } else if (path) {
        uint8_t *mask = field->mask = image.pixels;
        image.pixels = NULL;
        const size_t cells = cell_count(field);
        field->has_outside = memchr(mask, HG_OUTSIDE, cells) != NULL;
        uint16_t *samples = field->samples;
        for (size_t i = 0; i < cells; i++) {
            const int inside = mask[i] == HG_WATER ? HG_MASK_WATER : HG_MASK_LAND;
            samples[i] = mask[i] == HG_OUTSIDE ? 0 : samples[i];
            mask[i] = (uint8_t)(mask[i] == HG_OUTSIDE ? HG_MASK_OUTSIDE : inside);
        }
    }
    hg_png_image_free(&image);
    free(path);
}

/// A range at which the image's own relief looks like hills.
static double guess_top_m(const hg_field *field) {
    int lowest = UINT16_MAX;
    int highest = 0;
    for (size_t i = 0; i < cell_count(field); i++) {
        lowest = hg_min(lowest, field->samples[i]);
        highest = hg_max(highest, field->samples[i]);
    }
    const double top_m = GUESSED_RELIEF * hg_field_side_m(field) * UINT16_MAX /
                         (highest > lowest ? highest - lowest : UINT16_MAX);
    const double unit_m = pow(10, floor(log10(top_m)) - 1);
    return fmin(round(top_m / unit_m) * unit_m, HG_MAX_HEIGHT_M);
}

static void describe_foreign(const char *path, const hg_png_image *image,
                             const hg_field_overrides *overrides, hg_field *field) {
    const double cell_m = overrides->cell_m > 0 ? overrides->cell_m : 1;
    field->sidecar = (hg_sidecar){.width = image->width,
                                  .height = image->height,
                                  .bits = 16,
                                  .height_kind = HG_TERRAIN,
                                  .bbox = {0, 0, image->width * cell_m, image->height * cell_m},
                                  .cell_size_m = {cell_m, cell_m}};
    if (!overrides->has_range) {
        field->sidecar.max_height_m = guess_top_m(field);
        hg_warn("%s has no sidecar; guessing heights of 0 to %g m (--range settles it)", path,
                field->sidecar.max_height_m);
    }
    if (overrides->cell_m <= 0) {
        hg_warn("%s has no sidecar; guessing cells of 1 m (--cell-size settles it)", path);
    }
    if (image->has_colour) {
        hg_warn("%s is in colour; showing its brightness. For heights packed in RGB, see "
                "hoogte-prep --decode",
                path);
    }
}

static bool read_png(const char *path, const hg_field_overrides *overrides, hg_field *field,
                     hg_error *error) {
    hg_png_image image;
    bool found = false;
    bool ok = hg_png_read(path, HG_READ_GREY, &image, error) &&
              hg_sidecar_find(path, image.sidecar_text, &field->sidecar, &found, error) &&
              (!found || check_fit(path, &image, &field->sidecar, error));
    if (ok && hg_is_packed_in_rgb(field->sidecar.encoding)) {
        hg_png_image_free(&image);
        ok = read_packed(path, field, error);
    } else if (ok) {
        field->samples = image.pixels;
        image.pixels = NULL;
    }
    if (ok && !found) {
        describe_foreign(path, &image, overrides, field);
    }
    hg_png_image_free(&image);
    return ok;
}

static bool read_samples(const char *path, const hg_field_overrides *overrides, hg_field *field,
                         hg_error *error) {
    if (hg_file_exists(path) && (hg_ends_with(path, ".tif") || hg_ends_with(path, ".tiff"))) {
        return HG_FAIL(error, "%s: not a PNG file; make one with: hoogte-prep FILE.tif -o FILE.png",
                       path);
    }
    if (!hg_ends_with(path, ".r16") && !hg_ends_with(path, ".raw")) {
        return read_png(path, overrides, field, error);
    }
    bool found = false;
    return hg_sidecar_find(path, NULL, &field->sidecar, &found, error) &&
           (found ||
            HG_FAIL(error, "%s: a raw heightmap needs its sidecar, %s.json", path, path)) &&
           read_raw(path, field, error);
}

bool hg_load_field(const char *path, const hg_field_overrides *overrides, hg_field *field,
                   hg_error *error) {
    *field = (hg_field){0};
    if (!read_samples(path, overrides, field, error)) {
        hg_field_free(field);
        return false;
    }
    read_mask(path, field);
    hg_sidecar *sidecar = &field->sidecar;
    if (sidecar->south_row_first) {
        hg_flip_rows(field->samples, sizeof *field->samples * (size_t)sidecar->width,
                     sidecar->height);
        hg_flip_rows(field->mask, (size_t)sidecar->width, sidecar->height);
    }
    sidecar->south_row_first = false;
    sidecar->encoding = HG_GREY;
    sidecar->bits = 16;
    if (overrides->has_range) {
        sidecar->min_height_m = overrides->range_m[0];
        sidecar->max_height_m = overrides->range_m[1];
    }
    if (overrides->cell_m > 0) {
        sidecar->cell_size_m[0] = sidecar->cell_size_m[1] = overrides->cell_m;
    }
    return true;
}
