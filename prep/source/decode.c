#include "prep/source/decode.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/format/heightmap_raster.h"
#include "prep/source/file_stamp.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/handles.h"
#include "prep/source/metres.h"
#include "prep/source/tiff_tile.h"

#include <stdlib.h>

enum { NEIGHBOUR_CELLS = 20 }; ///< that a warp or --despike reads beside what it is asked for

typedef struct {
    hg_source *source;
    hg_box box;
} placed_source;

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

static bool read_heights_band(hg_handle *handle, hg_rect rect, float *values) {
    if (!handle->has_read) {
        handle->tiles = hg_open_tiff_tiles(handle->dataset);
        handle->has_read = true;
    }
    return (handle->tiles && hg_read_tiff_tile(handle->dataset, handle->tiles, rect, values)) ||
           read_band(GDALGetRasterBand(handle->dataset, handle->source->decoding.band), rect,
                     values);
}

/// The file's own numbers, north row first.
static bool read_numbers(void *context, hg_rect rect, float *values) {
    hg_handle *handle = context;
    const hg_decoding *decoding = &handle->source->decoding;
    rect.y = decoding->is_south_up ? handle->source->height - rect.y - rect.height : rect.y;
    const bool ok =
        (hg_is_packed_in_rgb(decoding->encoding) ? read_packed(handle->dataset, rect, values)
                                                 : read_heights_band(handle, rect, values)) &&
        (!decoding->mask_band ||
         apply_mask_band(handle->dataset, decoding->mask_band, rect, values));
    for (size_t i = 0; ok && decoding->is_signed_byte && i < hg_rect_cells(rect); i++) {
        values[i] -= values[i] > INT8_MAX ? UINT8_MAX + 1 : 0;
    }
    if (ok && decoding->is_south_up) {
        hg_flip_rows(values, (size_t)rect.width * sizeof *values, rect.height);
    }
    return ok;
}

static bool refuse_unreadable(const hg_source *source, hg_error *error) {
    return HG_FAIL(
        error, "%s: cannot be read; %s (%s)", source->label,
        source->is_remote
            ? "the server failed or stalled (see HOOGTE_TIMEOUT_S), or its file is cut off"
            : "it is damaged or cut off",
        hg_gdal_message());
}

static bool read_file(hg_source *source, const hg_cells *cells, hg_error *error) {
    const size_t count = hg_rect_cells(cells->rect);
    hg_gdal_reset();
    hg_handle handle;
    if (!hg_borrow_handle(source, &handle)) {
        return refuse_unreadable(source, error);
    }
    const bool is_own = hg_has_own_samples(source);
    bool ok = is_own ||
              hg_read_metres(source, read_numbers, &handle, cells->rect, cells->heights_m) ||
              refuse_unreadable(source, error);
    if (ok && (is_own || source->heightmap.labels)) {
        handle.heightmap =
            handle.heightmap ? handle.heightmap : hg_heightmap_open(&source->heightmap, error);
        ok = handle.heightmap && hg_raster_read(handle.heightmap, cells, error);
    }
    hg_return_handle(&handle);
    for (size_t i = 0; ok && is_own && source->decoding.has_nodata && i < count; i++) {
        cells->heights_m[i] =
            cells->heights_m[i] == source->decoding.nodata ? NAN : cells->heights_m[i];
    }
    return ok;
}

/// The tiles above stay within the bounds.
static bool read_source(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    hg_source *source = ((const placed_source *)raster->state)->source;
    hg_cells own = *cells;
    own.rect.x -= raster->bounds.x;
    own.rect.y -= raster->bounds.y;
    const bool ok = read_file(source, &own, error);
    if (!ok && !source->is_needed) {
        // A neighbour only helps to fill holes near the edge, so the job can do without it.
        if (!atomic_exchange(&source->has_failed, true)) {
            hg_warn("%s; it lies beside the area, so going on without it", error->message);
        }
        hg_cells_clear(cells);
    }
    return ok || !source->is_needed;
}

static hg_stamp stamp_source(const hg_raster *raster, hg_box box) {
    const placed_source *placed = raster->state;
    hg_source *source = placed->source;
    const double cell = (placed->box.xmax - placed->box.xmin) / source->width;
    if (!hg_boxes_overlap(hg_box_grown(placed->box, NEIGHBOUR_CELLS * cell), box)) {
        return 0;
    }
    hg_stamp stamp =
        HG_STAMP(HG_STAMP(hg_stamp_files(source), source->affine), source->hints.model);
    stamp = source->datum_shift ? HG_STAMP(stamp, *source->datum_shift) : stamp;
    // What was made without it is not finished: the next run may be able to read it.
    stamp = source->has_failed ? hg_stamp_text(stamp, "unread") : stamp;
    return hg_stamp_text(hg_stamp_text(stamp, source->name),
                         source->crs ? source->crs->name : NULL);
}

hg_raster *hg_decode(hg_source *source, hg_box box, hg_lattice lattice, hg_rect rect,
                     hg_cache *cache) {
    static const hg_stage stage = {"decode", read_source, .stamp = stamp_source};
    hg_raster *raster = hg_raster_create(&stage, NULL, &source->decoding, sizeof source->decoding);
    raster->lattice = lattice;
    raster->bounds = rect;
    raster->bands = HG_HEIGHTS_ONLY | source->heightmap.labels;
    raster->name = source->label;
    placed_source *placed = raster->state = hg_alloc(1, sizeof *placed);
    *placed = (placed_source){source, box};
    return hg_tiled(raster, source->tiling, cache);
}
