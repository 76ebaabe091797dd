#include "prep/source/probe.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/unicode.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/handles.h"
#include "prep/source/refusal.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TILE_CELLS = 512 * 512, MAX_TILE_CELLS = 4096 * 4096, MAX_STRIP_WIDTH = 32768 };

enum { MAX_COLOUR_BANDS = 4, MAX_PRJ_BYTES = 1 << 16 };

/// NULL when the bands can hold heights.
static const char *band_problem(GDALDatasetH dataset, const hg_source *source) {
    const int bands = GDALGetRasterCount(dataset);
    if (bands == 0) {
        return "it holds several datasets, or none; take the elevation out with gdal_translate";
    }
    GDALRasterBandH first = GDALGetRasterBand(dataset, 1);
    const GDALDataType type = GDALGetRasterDataType(first);
    if (hg_is_packed_in_rgb(source->decoding.encoding)) {
        return bands >= 3 && type == GDT_Byte ? NULL : "--decode needs 8-bit red, green and blue";
    }
    const GDALColorInterp role = GDALGetRasterColorInterpretation(first);
    const bool is_meant = (source->is_stated && source->is_named) ||
                          (source->hints.model_word && !source->hints.layer);
    const bool is_colour = type == GDT_Byte || role == GCI_RedBand ||
                           (!is_meant && bands <= MAX_COLOUR_BANDS && GDALDataTypeIsInteger(type));
    if (role == GCI_PaletteIndex || (bands >= 3 && is_colour)) {
        return "a colour picture, such as an aerial photograph, and not elevations; for heights "
               "packed in RGB use --decode terrain-rgb or --decode terrarium";
    }
    return GDALDataTypeIsComplex(type) ? "its cells are complex numbers, not elevations" : NULL;
}

/// 0 for a unit that is not known.
static double metres_per(const char *unit) {
    static const struct {
        const char *names;
        double metres;
    } units[] = {
        {"|m|metre|metres|meter|meters|", 1},
        {"|dm|decimetre|decimetres|decimeter|decimeters|", 0.1},
        {"|cm|centimetre|centimetres|centimeter|centimeters|", 0.01},
        {"|mm|millimetre|millimetres|millimeter|millimeters|", 0.001},
        {"|km|kilometre|kilometres|kilometer|kilometers|", 1000},
        {"|ft|foot|feet|international foot|", 0.3048},
        {"|us-ft|us_ft|ftus|foot_us|us survey foot|us survey feet|us_survey_foot|", 1200.0 / 3937},
    };
    char *padded = hg_format("|%s|", unit);
    double metres = 0;
    for (size_t i = 0; i < HG_COUNT(units); i++) {
        metres = strcasestr(units[i].names, padded) ? units[i].metres : metres;
    }
    free(padded);
    return metres;
}

static void read_values(GDALDatasetH dataset, const hg_source_overrides *overrides,
                        hg_source *source) {
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    int has_nodata = 0;
    const double tag = GDALGetRasterNoDataValue(band, &has_nodata);
    const double nodata = overrides->has_nodata ? overrides->nodata : tag;
    source->decoding.has_nodata = overrides->has_nodata || has_nodata;
    source->stated_nodata = nodata;
    source->decoding.seeks_voids = !overrides->has_nodata;
    source->decoding.has_nan_tag = source->decoding.has_nodata && isnan(nodata);
    source->decoding.nodata = (float)hg_clampd(nodata, -3e38, 3e38);

    double unit_m = source->heightmap.has_sidecar ? 1 : overrides->z_unit_m;
    unit_m = unit_m > 0 ? unit_m : metres_per(GDALGetRasterUnitType(band));
    const double vertical_unit_m = source->vertical ? source->vertical->unit_m : 0;
    unit_m = unit_m > 0 ? unit_m : fabs(vertical_unit_m);
    source->lacks_z_unit = unit_m <= 0 && !hg_is_packed_in_rgb(source->decoding.encoding);
    if (unit_m <= 0) {
        unit_m = source->lacks_z_unit && source->crs && !source->crs->is_geographic
                     ? source->crs->unit_m
                     : 1;
    }
    unit_m *= vertical_unit_m < 0 ? -1 : 1;
    const hg_scale packed = hg_scale_of(source->decoding.encoding, 24, 0, 0);
    const bool is_packed = hg_is_packed_in_rgb(source->decoding.encoding);
    const double scale = GDALGetRasterScale(band, NULL);
    source->decoding.scale = unit_m * (is_packed ? packed.step_m : scale);
    source->decoding.offset_m =
        unit_m * (is_packed ? packed.offset_m : GDALGetRasterOffset(band, NULL));
    source->has_bytes =
        GDALGetRasterDataType(band) == GDT_Byte && source->lacks_z_unit && scale == 1;
    // In centimetres or the like, -9999 is an ordinary height.
    source->decoding.trusts_nodata =
        source->decoding.has_nodata && fabs(source->decoding.scale) < 0.2;

    const int last = GDALGetRasterCount(dataset);
    if (last > 1 &&
        GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, last)) == GCI_AlphaBand) {
        source->decoding.mask_band = last;
    } else if (GDALGetMaskFlags(band) & GMF_PER_DATASET) {
        source->decoding.mask_band = -1;
    }
}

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
        (is_strip && strcmp(driver, "GTiff") != 0) || hg_starts_with(source->path, "/vsigzip/");
}

static void read_origin(GDALDatasetH dataset, hg_source *source) {
    source->credit = hg_copy_text(GDALGetMetadataItem(dataset, "TIFFTAG_COPYRIGHT", NULL));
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
    const char *problem = band_problem(dataset, source);
    if (problem) {
        hg_source_reject(source, HG_NOT_ELEVATION, problem);
        return;
    }
    source->width = GDALGetRasterXSize(dataset);
    source->height = GDALGetRasterYSize(dataset);
    const hg_crs *own_crs = hg_crs_from_gdal(GDALGetSpatialRef(dataset), &source->vertical);
    own_crs = own_crs || overrides->crs || source->is_remote
                  ? own_crs
                  : read_prj(GDALGetDescription(dataset), source);
    source->crs = overrides->crs ? overrides->crs : own_crs;
    read_values(dataset, overrides, source);
    read_position(dataset, overrides, source);
    read_layout(dataset, source);
    read_origin(dataset, source);
}

static void find_own_sidecar(hg_source *source) {
    hg_error error;
    if (source->file && strcmp(source->file, source->label) == 0 &&
        !hg_heightmap_find(source->file, &source->heightmap, &error)) {
        source->heightmap.has_sidecar = false;
        const bool is_known = source->heightmap.container != HG_IN_OTHER;
        char *named = hg_format("%s: ", source->label); // the report names it already
        hg_source_reject(source, is_known ? HG_DAMAGED : HG_NOT_ELEVATION,
                         error.message +
                             (hg_starts_with(error.message, named) ? strlen(named) : 0));
        free(named);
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
    source->decoding = (hg_decoding){
        .scale = 1,
        .encoding = sidecar->encoding,
        .has_nodata = overrides->has_nodata,
        .nodata = (float)hg_clampd(overrides->nodata * scale.step_m + scale.offset_m, -3e38, 3e38)};
}

/// A GeoTIFF keeps its own position and unit; its sidecar adds the kind, the credit and the mask.
static void apply_own_sidecar(hg_source *source) {
    const hg_sidecar *sidecar = &source->heightmap.sidecar;
    if (source->width != sidecar->width || source->height != sidecar->height) {
        hg_source_reject(source, HG_DAMAGED, "its size is not the one in its sidecar");
    }
    if (hg_has_own_samples(source) || source->heightmap.mask_path) {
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
        read_header(handle.dataset, overrides, source);
        hg_return_handle(&handle);
    }
    if (source->state == HG_USABLE && source->heightmap.has_sidecar) {
        apply_own_sidecar(source);
    }
    if (source->state == HG_USABLE) {
        VSIStatBufL status;
        source->bytes = VSIStatL(source->path, &status) == 0 ? (uint64_t)status.st_size : 0;
        find_box(source);
    }
}
