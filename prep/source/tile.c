#include "prep/source/tile.h"

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/handles.h"
#include "prep/source/own_heightmap.h"
#include "prep/source/tiff_tile.h"

#include <stdlib.h>

hg_rect hg_tile_rect(const hg_source *source, int x, int y) {
    return hg_rect_intersection((hg_rect){x * source->tile_width, y * source->tile_height,
                                          source->tile_width, source->tile_height},
                                (hg_rect){0, 0, source->width, source->height});
}

static bool read_band(GDALRasterBandH band, hg_rect rect, float *values) {
    return GDALRasterIO(band, GF_Read, rect.x, rect.y, rect.width, rect.height, values, rect.width,
                        rect.height, GDT_Float32, 0, 0) == CE_None;
}

static bool read_packed(GDALDatasetH dataset, hg_rect rect, float *values) {
    uint8_t *rgb = hg_alloc(hg_rect_cells(rect), 3);
    const bool ok =
        GDALDatasetRasterIO(dataset, GF_Read, rect.x, rect.y, rect.width, rect.height, rgb,
                            rect.width, rect.height, GDT_Byte, 3, NULL, 3, 0, 1) == CE_None;
    for (size_t i = 0; ok && i < hg_rect_cells(rect); i++) {
        values[i] = (float)(rgb[3 * i] << 16 | rgb[3 * i + 1] << 8 | rgb[3 * i + 2]);
    }
    free(rgb);
    return ok;
}

static bool apply_mask_band(GDALDatasetH dataset, int mask_band, hg_rect rect, float *values) {
    GDALRasterBandH band = mask_band > 0 ? GDALGetRasterBand(dataset, mask_band)
                                         : GDALGetMaskBand(GDALGetRasterBand(dataset, 1));
    float *mask = hg_alloc(hg_rect_cells(rect), sizeof *mask);
    const bool ok = read_band(band, rect, mask);
    for (size_t i = 0; ok && i < hg_rect_cells(rect); i++) {
        values[i] = mask[i] > 0 ? values[i] : NAN;
    }
    free(mask);
    return ok;
}

static bool read_first_band(hg_handle *handle, hg_rect rect, float *values) {
    if (!handle->has_read) {
        handle->tiles = hg_open_tiff_tiles(handle->dataset);
        handle->has_read = true;
    }
    return (handle->tiles && hg_read_tiff_tile(handle->dataset, handle->tiles, rect, values)) ||
           read_band(GDALGetRasterBand(handle->dataset, 1), rect, values);
}

static bool read_through_gdal(const hg_source *source, hg_rect rect, float *values,
                              hg_error *error) {
    hg_gdal_reset();
    hg_handle handle;
    bool ok = hg_borrow_handle(source, &handle);
    if (ok) {
        ok = hg_is_packed_in_rgb(source->encoding) ? read_packed(handle.dataset, rect, values)
                                                   : read_first_band(&handle, rect, values);
        ok = ok && (!source->mask_band ||
                    apply_mask_band(handle.dataset, source->mask_band, rect, values));
        hg_return_handle(&handle);
    }
    return ok || HG_FAIL(error, "%s: cannot be read; it is damaged or cut off (%s)", source->label,
                         hg_gdal_message());
}

/// The file's own numbers, north row first. The caller frees them.
static float *read_values(const hg_source *source, hg_rect rect, hg_error *error) {
    if (source->is_south_up) {
        rect.y = source->height - rect.y - rect.height;
    }
    float *values = hg_alloc(hg_rect_cells(rect), sizeof *values);
    if (source->is_raw ? !hg_read_raw_rows(source, rect.y, rect.height, values, error)
                       : !read_through_gdal(source, rect, values, error)) {
        free(values);
        return NULL;
    }
    if (source->is_south_up) {
        hg_flip_rows(values, (size_t)rect.width * sizeof *values, rect.height);
    }
    return values;
}

/// Turns the tag and the usual stand-ins for it into NaN. Counts the stand-ins.
HG_VECTORIZED static int find_holes(const hg_source *source, float *restrict values, size_t count) {
    const float nodata = source->has_nodata ? source->nodata : NAN;
    // A huge tag is often rounded on its way into the file, so any huge value matches it.
    const float huge = fabsf(nodata) > 1e30F ? 1e30F : NAN;
    const float customary_from = source->trusts_nodata ? NAN : -9999;
    const float limit = (float)fmin(HG_MAX_HEIGHT_M / 2 / fmax(fabs(source->scale), 1e-30), 1e30);
    int untagged = 0;
    for (size_t i = 0; i < count; i++) {
        const float value = values[i];
        const int is_tagged = (value == nodata) | (fabsf(value) > huge);
        const int is_customary = (value == -9999) | (value == -32767) | (value == -32768) |
                                 (value == -99999) | (value == -999999);
        const int is_stand_in =
            (is_customary & (value <= customary_from)) | !(fabsf(value) <= limit);
        untagged += is_stand_in & !is_tagged;
        values[i] = is_tagged | is_stand_in ? NAN : value;
    }
    return untagged;
}

HG_VECTORIZED static void to_metres(double scale, double offset_m, float *restrict values,
                                    size_t count) {
    for (size_t i = 0; i < count; i++) {
        values[i] = (float)((double)values[i] * scale + offset_m);
    }
}

static bool apply_marks(const hg_source *marks, hg_rect rect, float *heights_m, hg_error *error) {
    float *values = read_values(marks, rect, error);
    const bool ok = values != NULL;
    for (size_t i = 0; ok && i < hg_rect_cells(rect); i++) {
        heights_m[i] = values[i] == HG_OUTSIDE ? HG_NO_INPUT : heights_m[i];
    }
    free(values);
    return ok;
}

float *hg_read_tile(hg_source *source, int x, int y, hg_error *error) {
    const hg_rect rect = hg_tile_rect(source, x, y);
    float *values = read_values(source, rect, error);
    if (!values) {
        return NULL;
    }
    const bool expects_nan = source->mask_band || source->has_nan_tag;
    if (find_holes(source, values, hg_rect_cells(rect)) > 0 && !expects_nan &&
        !atomic_exchange(&source->has_warned, true)) {
        hg_warn("%s: cells such as NaN, -9999 or -32768 are taken as holes, though %s; --nodata "
                "states the value",
                source->label,
                source->has_nodata ? "its nodata tag says otherwise" : "it has no nodata tag");
    }
    if (source->scale != 1 || source->offset_m != 0) {
        to_metres(source->scale, source->offset_m, values, hg_rect_cells(rect));
    }
    if (source->marks && !apply_marks(source->marks, rect, values, error)) {
        free(values);
        return NULL;
    }
    return values;
}
