#include "prep/source/probe.h"

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/unicode.h"
#include "prep/source/band.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/geo/transform.h"
#include "prep/source/handles.h"
#include "prep/source/net/cutout.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/refusal.h"

#include <cpl_string.h>
#include <stdlib.h>
#include <string.h>

enum { TILE_CELLS = 512 * 512, MAX_TILE_CELLS = 4096 * 4096, MAX_STRIP_WIDTH = 32768 };
enum { MAX_PRJ_BYTES = 1 << 16 };
#define CELL_TOLERANCE 0.01 // as a share
#define SCALE_TOLERANCE 0.1 // where the scale varies, as a tile states that of its region's centre

static void read_position(GDALDatasetH dataset, const hg_source_overrides *overrides,
                          hg_source *source) {
    double *affine = source->affine;
    const bool has_affine = GDALGetGeoTransform(dataset, affine) == CE_None;
    const bool is_identity =
        affine[0] == 0 && affine[1] == 1 && affine[3] == 0 && affine[5] == 1 && !source->crs;
    source->lacks_position = !has_affine || is_identity;
    if (source->lacks_position) {
        const double cell = overrides->cell_size > 0 ? overrides->cell_size : 1;
        memcpy(affine, (double[]){0, cell, 0, cell * source->height, 0, -cell},
               sizeof source->affine);
    }
}

static void turn_north_up(hg_source *source) {
    double *affine = source->affine;
    if (affine[5] > 0 && affine[2] == 0 && affine[4] == 0) {
        source->decoding.is_south_up = true;
        affine[3] += affine[5] * source->height;
        affine[5] = -affine[5];
    }
}

static void read_layout(GDALDatasetH dataset, hg_source *source) {
    int width = 0;
    int height = 0;
    GDALGetBlockSize(GDALGetRasterBand(dataset, 1), &width, &height);
    width = hg_clamp(width, 1, MAX_STRIP_WIDTH);
    height = hg_clamp(height, 1, MAX_TILE_CELLS / width);
    const bool is_strip = width >= hg_min(source->width, MAX_STRIP_WIDTH);
    source->tiling.width = width < 128 && !is_strip ? width * (256 / width) : width;
    source->tiling.height = height * hg_max(1, (is_strip ? TILE_CELLS / width : 256) / height);
    source->tiling.is_cut = true;
    const char *driver = GDALGetDriverShortName(GDALGetDatasetDriver(dataset));
    source->tiling.is_sequential =
        (is_strip && strcmp(driver, "GTiff") != 0) || source->is_gzip_stream;
}

static void read_origin(GDALDatasetH dataset, hg_source *source) {
    source->credit = hg_copy_text(GDALGetMetadataItem(dataset, "TIFFTAG_COPYRIGHT", NULL));
    source->survey = hg_copy_text(hg_downloaded_version(dataset));
    const char *tag = GDALGetMetadataItem(dataset, HG_KIND_TAG, NULL);
    for (hg_height_kind kind = 0; tag && hg_height_kind_names[kind]; kind++) {
        if (strcmp(tag, hg_height_kind_names[kind]) == 0) {
            hg_source_set_kind(source, kind);
        }
    }
    if (strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), "VRT") == 0) {
        char **files = GDALGetFileList(dataset);
        for (int i = 0; files && files[i]; i++) {
            hg_text_list_add(&source->parts, files[i]);
        }
        CSLDestroy(files);
    }
}

/// GDAL looks for one beside a few formats only.
static const hg_crs *read_prj(const char *path, hg_source *source) {
    static const char *const extensions[] = {"prj", "PRJ"};
    const hg_crs *crs = NULL;
    for (size_t i = 0; i < HG_COUNT(extensions) && !crs; i++) {
        GByte *bytes = NULL;
        vsi_l_offset size = 0;
        hg_error ignored;
        char *text = VSIIngestFile(NULL, CPLResetExtension(path, extensions[i]), &bytes, &size,
                                   MAX_PRJ_BYTES)
                         ? hg_decode_text((const char *)bytes, (size_t)size, NULL, &ignored)
                         : NULL;
        crs = text ? hg_crs_from_prj(text, &source->vertical) : NULL;
        free(text);
        VSIFree(bytes);
    }
    return crs;
}

static void read_header(GDALDatasetH dataset, const hg_source_overrides *overrides,
                        hg_source *source) {
    source->width = GDALGetRasterXSize(dataset);
    source->height = GDALGetRasterYSize(dataset);
    const hg_crs *own_crs = hg_crs_from_gdal(GDALGetSpatialRef(dataset), &source->vertical);
    own_crs =
        own_crs || overrides->crs || source->is_remote ? own_crs : read_prj(source->path, source);
    source->crs = overrides->crs ? overrides->crs : own_crs;
    read_position(dataset, overrides, source);
    read_layout(dataset, source);
    read_origin(dataset, source);
}

static void find_own_sidecar(hg_source *source) {
    hg_error error;
    const char *mounted = hg_mounted_name(source->path);
    const char *path = mounted ? mounted : source->file;
    if (path && !hg_heightmap_find(path, &source->heightmap, &error)) {
        source->heightmap.has_sidecar = false;
        const bool is_known = source->heightmap.container != HG_IN_OTHER;
        char *named = hg_format("%s: ", source->label); // the report names it already
        hg_source_reject(source, is_known ? HG_DAMAGED : HG_NOT_ELEVATION,
                         error.message +
                             (hg_starts_with(error.message, named) ? strlen(named) : 0));
        free(named);
    }
}

/// The viewer, which has no PROJ, cannot tell this in most CRSs.
static void check_cell_size(const hg_source *source) {
    const hg_sidecar *sidecar = &source->heightmap.sidecar;
    double scale_m[2];
    hg_error ignored;
    if (!hg_ground_scale(source->crs, hg_box_center_x(sidecar->bbox),
                         hg_box_center_y(sidecar->bbox), scale_m, &ignored)) {
        return;
    }
    const double cell_m[] = {source->affine[1] * scale_m[0], -source->affine[5] * scale_m[1]};
    const double off = fmax(fabs(sidecar->cell_size_m[0] / cell_m[0] - 1),
                            fabs(sidecar->cell_size_m[1] / cell_m[1] - 1));
    if (off > (source->crs->keeps_scale ? CELL_TOLERANCE : SCALE_TOLERANCE)) {
        hg_warn("%s: \"cell_size_m\" and \"bbox\" in its sidecar disagree; going by the bbox, "
                "whose cells are %.6g x %.6g m, but the viewer goes by \"cell_size_m\"",
                source->label, cell_m[0], cell_m[1]);
    }
}

static void describe_own_samples(const hg_source_overrides *overrides, hg_source *source) {
    const hg_sidecar *sidecar = &source->heightmap.sidecar;
    const hg_scale scale = hg_sidecar_scale(sidecar);
    hg_error error;
    source->crs =
        overrides->crs || !sidecar->crs ? overrides->crs : hg_crs_parse(sidecar->crs, &error);
    if (sidecar->crs && !source->crs) {
        hg_source_reject(source, HG_DAMAGED, error.message);
    }
    source->stated_nodata = overrides->nodata;
    source->width = sidecar->width;
    source->height = sidecar->height;
    hg_geotransform(sidecar, source->affine);
    if (source->crs && !overrides->crs && !source->heightmap.has_original) {
        check_cell_size(source);
    }
    source->decoding = (hg_decoding){
        .scale = 1,
        .encoding = sidecar->encoding,
        .has_nodata = overrides->has_nodata,
        .nodata = (float)hg_clampd(overrides->nodata * scale.step_m + scale.offset_m, -3e38, 3e38)};
}

/// A GeoTIFF keeps its own position and unit; its sidecar adds the kind, the credit and the labels.
static void apply_own_sidecar(hg_source *source) {
    const hg_sidecar *sidecar = &source->heightmap.sidecar;
    if (source->width != sidecar->width || source->height != sidecar->height) {
        hg_source_reject(source, HG_DAMAGED, "its size is not the one in its sidecar");
    }
    if (hg_has_own_samples(source) || source->heightmap.labels) {
        const int rows =
            hg_has_own_samples(source) ? TILE_CELLS / source->width : source->tiling.height;
        source->tiling = (hg_tiling){source->width, hg_max(1, rows), true, true};
    }
    hg_source_set_kind(source, sidecar->height_kind);
}

static void find_box(hg_source *source) {
    source->box = HG_EMPTY_BOX;
    bool ok = isfinite(source->decoding.scale + source->decoding.offset_m) &&
              hg_source_cell(source) > 1e-10;
    for (int corner = 0; corner < 4; corner++) {
        double x = 0;
        double y = 0;
        GDALApplyGeoTransform(source->affine, corner % 2 ? source->width : 0,
                              corner < 2 ? source->height : 0, &x, &y);
        ok = ok && fabs(x) <= HG_MAX_COORDINATE && fabs(y) <= HG_MAX_COORDINATE;
        source->box = hg_box_union(source->box, (hg_box){x, y, x, y});
    }
    if (!ok) {
        hg_source_reject(source, HG_DAMAGED, "its position, cell size or scale makes no sense");
    }
}

void hg_probe_image(void *dataset, hg_source *source) {
    read_header(dataset, &(hg_source_overrides){0}, source);
    find_box(source);
}

void hg_probe_source(hg_source *source, const hg_source_overrides *overrides) {
    hg_gdal_reset();
    find_own_sidecar(source);
    source->decoding.encoding = source->heightmap.has_sidecar ? HG_FLOAT32 : overrides->encoding;
    if (hg_has_own_samples(source)) {
        describe_own_samples(overrides, source);
    } else if (source->state == HG_USABLE) {
        hg_handle handle;
        if (!hg_borrow_handle(source, &handle)) {
            hg_explain_failed_open(source);
            return;
        }
        if (overrides->spares_downloads && hg_downloaded_version(handle.dataset)) {
            static const hg_source_overrides none = {0};
            overrides = &none;
            source->decoding.encoding = none.encoding;
        }
        if (hg_choose_band(handle.dataset, source)) {
            read_header(handle.dataset, overrides, source);
            hg_read_band_header(handle.dataset, overrides, source);
            turn_north_up(source);
        }
        hg_return_handle(&handle);
    }
    if (source->state == HG_USABLE && source->heightmap.has_sidecar) {
        apply_own_sidecar(source);
    }
    if (source->state == HG_USABLE) {
        source->bytes = source->bytes ? source->bytes : hg_stream_size(source->path);
        find_box(source);
    }
}
