#include "prep/source/pictures.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/format/photo.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/geo/transform.h"
#include "prep/source/handles.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/probe.h"
#include "prep/source/refusal.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define WHITE_SHARE 0.995     // of the samples of a deep image, which uses little of its range
#define FULL_RANGE_SHARE 0.5F // past this, it was stretched already
enum { SAMPLE_SIDE = 64, SAMPLES = 3 * SAMPLE_SIDE * SAMPLE_SIDE, MAX_SAMPLED_FILES = 16 };

/// False for what is no picture, such as heights.
static bool choose_bands(GDALDatasetH dataset, bool is_named, hg_colouring *c) {
    const int count = GDALGetRasterCount(dataset);
    if (count == 0) {
        return false;
    }
    GDALRasterBandH first = GDALGetRasterBand(dataset, 1);
    *c = (hg_colouring){{1, count < 3 ? 1 : 2, count < 3 ? 1 : 3},
                        .has_palette = GDALGetRasterColorTable(first) != NULL};
    for (int band = count; band >= 1; band--) {
        const GDALColorInterp kind =
            GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, band));
        if (kind >= GCI_RedBand && kind <= GCI_BlueBand) {
            c->bands[kind - GCI_RedBand] = band;
        }
        c->mask_band = kind == GCI_AlphaBand ? band : c->mask_band;
    }
    if (!c->mask_band && GDALGetMaskFlags(first) & GMF_PER_DATASET) {
        c->mask_band = -1;
    }
    int has_nodata = 0;
    const double nodata = GDALGetRasterNoDataValue(first, &has_nodata);
    c->nodata = has_nodata ? (float)hg_clampd(nodata, -(double)FLT_MAX, (double)FLT_MAX) : 0;
    const bool has_bytes = GDALGetRasterDataType(first) == GDT_Byte;
    c->white = has_bytes ? UINT8_MAX : 0;
    // In a folder, a grey file is more often a mask or a shaded map.
    const bool is_whole = has_bytes || GDALGetRasterDataType(first) == GDT_UInt16;
    return count >= 3 || (is_whole && (is_named || c->has_palette));
}

static float find_white(GDALDatasetH dataset, const hg_colouring *c) {
    float samples[SAMPLES];
    int bands[] = {c->bands[0], c->bands[1], c->bands[2]};
    if (GDALDatasetRasterIO(dataset, GF_Read, 0, 0, GDALGetRasterXSize(dataset),
                            GDALGetRasterYSize(dataset), samples, SAMPLE_SIDE, SAMPLE_SIDE,
                            GDT_Float32, 3, bands, 0, 0, 0) != CE_None) {
        return 0;
    }
    size_t count = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        samples[count] = samples[i];
        count += samples[i] > 0 && samples[i] != c->nodata && isfinite(samples[i]);
    }
    qsort(samples, count, sizeof *samples, hg_compare_floats);
    return count > 0 ? samples[(size_t)(WHITE_SHARE * (double)count)] : 0;
}

/// One white for all deep files, or their seams would show.
static void settle_white(hg_picture *pictures, int count) {
    float white = 0;
    for (int i = 0, next = 0; i < count; i++) {
        hg_handle handle;
        if (i >= next && pictures[i].colouring.white == 0 &&
            hg_borrow_handle(pictures[i].source, &handle)) {
            next = i + hg_ceil_div(count, MAX_SAMPLED_FILES);
            white = hg_maxf(white, find_white(handle.dataset, &pictures[i].colouring));
            hg_return_handle(&handle);
        }
    }
    white = white > FULL_RANGE_SHARE * UINT16_MAX ? hg_maxf(white, UINT16_MAX) : white;
    for (int i = 0; i < count; i++) {
        if (pictures[i].colouring.white == 0) {
            pictures[i].colouring.white = white > 1 || white == 0 ? hg_maxf(white, UINT8_MAX) : 1;
        }
    }
}

/// `known` is the sidecar that gives its position, or NULL.
static void probe(hg_picture *picture, const hg_sidecar *known) {
    hg_source *source = picture->source;
    hg_gdal_reset();
    hg_handle handle;
    if (source->text_grid) {
        hg_source_reject(source, HG_PASSED_OVER, "a text grid, not a photo");
    } else if (!hg_borrow_handle(source, &handle)) {
        hg_explain_failed_open(source);
    } else {
        if (choose_bands(handle.dataset, source->is_named, &picture->colouring)) {
            hg_probe_image(handle.dataset, source);
        } else {
            hg_source_reject(source, HG_PASSED_OVER, "not a photo: it has one band, as heights do");
        }
        hg_return_handle(&handle);
    }
    if (source->state == HG_USABLE && known) {
        hg_sidecar pixels = *known;
        pixels.width = source->width;
        pixels.height = source->height;
        hg_geotransform(&pixels, source->affine);
        source->box = known->bbox;
    } else if (source->state == HG_USABLE && source->lacks_position) {
        hg_source_reject(source, HG_PASSED_OVER,
                         "it has no position; a world file beside it gives one");
    }
}

static bool place(hg_picture *picture, const hg_crs *crs, hg_error *error) {
    hg_source *source = picture->source;
    source->crs = source->crs && crs ? source->crs : crs;
    const double x = hg_box_center_x(source->box);
    const double y = hg_box_center_y(source->box);
    double xs[] = {x, x + source->affine[1], x + source->affine[2]};
    double ys[] = {y, y + source->affine[4], y + source->affine[5]};
    picture->box = source->box;
    if (source->crs != crs &&
        (!hg_transform_points(source->crs, crs, 3, xs, ys, error) ||
         !hg_transform_box(source->crs, crs, source->box, &picture->box, error))) {
        hg_prefix_error(error, "%s", source->label);
        return false;
    }
    picture->pixel =
        sqrt(fabs((xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0])));
    return (picture->pixel > 0 && isfinite(picture->pixel)) ||
           HG_FAIL(error, "%s: it has no place in the map's CRS", source->label);
}

static bool add_input(hg_picture_list *list, const char *path, const char *credit,
                      const hg_crs *crs, hg_error *error) {
    const int first = list->sources.count;
    const int before = list->count;
    bool ok = hg_find_sources(&(hg_input){path}, 1, &list->sources, error);
    const hg_source *telling = NULL;
    for (int i = first; ok && i < list->sources.count; i++) {
        hg_picture picture = {list->sources.items[i]};
        hg_source *source = picture.source;
        if (source->state == HG_USABLE) {
            probe(&picture, NULL);
        }
        if (source->state == HG_USABLE) {
            source->credit = source->credit ? source->credit : hg_copy_text(credit);
            ok = place(&picture, crs, error);
            HG_APPEND(list->items, list->count, picture);
        } else if (source->state == HG_DAMAGED && !source->is_named) {
            hg_warn("%s: %s; going on without it", source->label, source->reason);
        }
        telling = hg_more_telling(telling, source);
    }
    if (ok && list->count == before) {
        return telling ? HG_FAIL(error, "%s: %s", telling->label, telling->reason)
                       : HG_FAIL(error, "%s: it holds no photo", path);
    }
    return ok;
}

bool hg_add_pictures(hg_picture_list *list, const hg_text_list *paths, const char *credit,
                     const hg_crs *crs, hg_error *error) {
    for (int i = 0; i < paths->count; i++) {
        if (!add_input(list, paths->items[i], credit, crs, error)) {
            return false;
        }
    }
    settle_white(list->items, list->count);
    return true;
}

void hg_add_own_picture(hg_picture_list *list, const hg_source *heightmap, const hg_crs *crs) {
    const hg_heightmap *map = &heightmap->heightmap;
    if (!map->has_sidecar || !map->sidecar.photo) {
        return;
    }
    char *path = hg_path_beside(map->path, map->sidecar.photo);
    hg_error error;
    hg_cells *glance = hg_read_photo(path, map->sidecar.heights_id, HG_QUICKEST_SHRINK, &error);
    char *local = heightmap->is_packed || heightmap->is_remote ? hg_mounted_path(path)
                                                               : hg_gdal_local_path(path);
    hg_picture picture = {hg_source_create(local, path, path)};
    hg_source_list_add(&list->sources, picture.source);
    picture.source->is_named = true;
    if (glance) {
        probe(&picture, &map->sidecar);
        picture.source->crs = heightmap->crs;
    }
    if (glance &&
        (picture.source->state == HG_USABLE ||
         HG_FAIL(&error, "%s: %s", path, picture.source->reason)) &&
        place(&picture, crs, &error)) {
        HG_APPEND(list->items, list->count, picture);
    } else {
        hg_warn("%s; going on without the photo", error.message);
    }
    free(glance);
    free(path);
}

void hg_picture_list_free(hg_picture_list *list) {
    hg_close_sources(&list->sources);
    free(list->items);
}
