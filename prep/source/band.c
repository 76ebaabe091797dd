#include "prep/source/band.h"

#include "common/base/memory.h"

#include <cpl_string.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define FINE_UNIT_M 0.2       // in centimetres or the like, -9999 is an ordinary height
#define BELOW_ALL_LAND (-500) // such a tag holds beside --nodata
enum { MAX_COLOUR_BANDS = 4, NAMED_DATASETS = 6 };

/// NULL when the bands can hold heights.
static const char *band_problem(GDALDatasetH dataset, const hg_source *source) {
    const int bands = GDALGetRasterCount(dataset);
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

static void refuse_container(GDALDatasetH dataset, hg_source *source) {
    char **listing = GDALGetMetadata(dataset, "SUBDATASETS");
    char *names = NULL;
    for (int i = 1; i <= NAMED_DATASETS; i++) {
        const char *name = CSLFetchNameValue(listing, CPLSPrintf("SUBDATASET_%d_NAME", i));
        if (name && strchr(name, ':')) {
            hg_append_text(&names, "%s%s", names ? ", " : ": ", strrchr(name, ':') + 1);
        }
    }
    char *reason = hg_format("it holds %s%s; take the elevation out with gdal_translate -sds",
                             names ? "several datasets" : "no raster", names ? names : "");
    hg_source_reject(source, HG_NOT_ELEVATION, reason);
    free(reason);
    free(names);
}

static bool is_named_for_heights(GDALRasterBandH band) {
    static const char *const names[] = {"elevation", "elev", "height", "altitude", "z"};
    const char *name = GDALGetDescription(band);
    const hg_name_hints hints = hg_read_name(name);
    bool is_found = hints.model_word && !hints.layer;
    for (size_t i = 0; i < HG_COUNT(names); i++) {
        is_found |= strcasecmp(name, names[i]) == 0;
    }
    return is_found;
}

bool hg_choose_band(GDALDatasetH dataset, hg_source *source) {
    const int count = GDALGetRasterCount(dataset);
    if (count == 0) {
        refuse_container(dataset, source);
        return false;
    }
    int named = 0;
    int others = 0;
    for (int i = count; i >= 1; i--) {
        GDALRasterBandH band = GDALGetRasterBand(dataset, i);
        named = is_named_for_heights(band) ? i : named;
        others += i > 1 && GDALGetRasterColorInterpretation(band) != GCI_AlphaBand;
    }
    const bool is_packed = hg_is_packed_in_rgb(source->decoding.encoding);
    source->decoding.band = hg_max(named, 1);
    source->lacks_band_name = !named && others > 0 && !is_packed;
    const char *problem = named && !is_packed ? NULL : band_problem(dataset, source);
    if (problem) {
        hg_source_reject(source, HG_NOT_ELEVATION, problem);
    }
    return !problem;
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

void hg_read_band_header(GDALDatasetH dataset, const hg_source_overrides *overrides,
                         hg_source *source) {
    GDALRasterBandH band = GDALGetRasterBand(dataset, source->decoding.band);
    int has_nodata = 0;
    const double tag = GDALGetRasterNoDataValue(band, &has_nodata);
    const double nodata = overrides->has_nodata ? overrides->nodata : tag;
    source->decoding.has_nodata = overrides->has_nodata || has_nodata;
    source->stated_nodata = nodata;
    source->decoding.seeks_voids = !overrides->has_nodata;
    source->decoding.keeps_blends = overrides->has_nodata && isnan(nodata);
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
    const char *pixel_type = GDALGetMetadataItem(band, "PIXELTYPE", "IMAGE_STRUCTURE");
    source->decoding.is_signed_byte = GDALGetRasterDataType(band) == GDT_Byte && pixel_type &&
                                      strcmp(pixel_type, "SIGNEDBYTE") == 0;
    source->has_bytes = !source->decoding.is_signed_byte &&
                        GDALGetRasterDataType(band) == GDT_Byte && source->lacks_z_unit &&
                        scale == 1;
    const bool has_fine_unit = fabs(source->decoding.scale) < FINE_UNIT_M;
    source->decoding.trusts_nodata = source->decoding.has_nodata && has_fine_unit;
    const bool keeps_tag = has_nodata && !has_fine_unit && tag <= BELOW_ALL_LAND;
    source->decoding.replaced_tag = keeps_tag ? (float)fmax(tag, -3e38) : NAN;

    const int last = GDALGetRasterCount(dataset);
    if (last > 1 &&
        GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, last)) == GCI_AlphaBand) {
        source->decoding.mask_band = last;
    } else if (GDALGetMaskFlags(band) & GMF_PER_DATASET) {
        source->decoding.mask_band = -1;
    }
}
