#include "prep/cli/area/vector.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/unicode.h"
#include "prep/cli/area/csv.h"
#include "prep/cli/area/shape.h"
#include "prep/cli/area/table.h"
#include "prep/source/geo/gdal.h"

#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <ogr_api.h>
#include <stdlib.h>
#include <string.h>

#define DECODED_PATH "/vsimem/areas.geojson"

static int find_name_field(OGRFeatureDefnH definition) {
    static const char *const titles[] = {"name", "naam", "title", "label", "id"};
    for (size_t i = 0; i < HG_COUNT(titles); i++) {
        const int field = OGR_FD_GetFieldIndex(definition, titles[i]); // in any letter case
        if (field >= 0) {
            return field;
        }
    }
    for (int field = 0; field < OGR_FD_GetFieldCount(definition); field++) {
        if (OGR_Fld_GetType(OGR_FD_GetFieldDefn(definition, field)) == OFTString) {
            return field;
        }
    }
    return -1;
}

/// A date as ISO 8601 has it, where GDAL would write slashes. The caller frees it.
static char *text_of(OGRFeatureH feature, int field) {
    const char *text = OGR_F_GetFieldAsString(feature, field);
    const OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, field));
    if (type != OFTDate && type != OFTDateTime) {
        return hg_copy_text(text);
    }
    char *date = hg_replace_all(text, "/", "-");
    char *space = strchr(date, ' ');
    if (space) {
        *space = hg_ends_with(date, " 00:00:00") ? '\0' : 'T';
    }
    return date;
}

static void read_features(OGRLayerH layer, const char *path, const hg_crs *crs,
                          hg_area_list *areas) {
    const hg_crs *own_crs = hg_crs_from_gdal(OGR_L_GetSpatialRef(layer), NULL);
    const int name_field = find_name_field(OGR_L_GetLayerDefn(layer));
    for (OGRFeatureH feature = NULL;
         areas->count <= HG_MAX_OUTPUTS && (feature = OGR_L_GetNextFeature(layer));) {
        hg_area area = {.name = name_field >= 0 ? text_of(feature, name_field) : hg_copy_text(""),
                        .origin = hg_format("%s, feature %d", path, areas->count + 1),
                        .crs = own_crs ? own_crs : crs};
        hg_take_shape(&area, OGR_F_StealGeometry(feature));
        HG_APPEND(areas->items, areas->count, area);
        OGR_F_Destroy(feature);
    }
}

static bool read_sheet(OGRLayerH layer, const char *path, const hg_crs *crs, hg_area_list *areas,
                       hg_error *error) {
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    const int field_count = OGR_FD_GetFieldCount(definition);
    hg_table table = {.is_plain = true};
    hg_table_row header = {.line = 1};
    for (int i = 0; i < field_count; i++) {
        hg_text_list_add(&header.fields, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i)));
    }
    HG_APPEND(table.rows, table.count, header);
    bool has_header = hg_is_area_header(&header.fields);
    for (OGRFeatureH feature = NULL; table.count <= HG_MAX_OUTPUTS + HG_HEADER_SEARCH_ROWS &&
                                     (feature = OGR_L_GetNextFeature(layer));) {
        hg_table_row row = {.line = (int)OGR_F_GetFID(feature)};
        for (int i = 0; i < field_count; i++) {
            HG_APPEND(row.fields.items, row.fields.count, text_of(feature, i));
        }
        has_header = has_header || hg_is_area_header(&row.fields);
        HG_APPEND(table.rows, table.count, row);
        OGR_F_Destroy(feature);
    }
    const bool ok =
        !has_header || (hg_check_area_count(path, table.count - HG_HEADER_SEARCH_ROWS, error) &&
                        hg_areas_from_table(&table, path, crs, areas, error));
    hg_table_free(&table);
    return ok;
}

/// GeoJSON and GML have no types, and GDAL's guess at them turns the name 007 into 7.
static GDALDatasetH open_vector(const char *gdal_path, bool guesses_types) {
    CPLSetConfigOption("OGR_GEOJSON_DATE_AS_STRING", guesses_types ? NULL : "YES");
    CPLSetConfigOption("GML_FIELDTYPES", guesses_types ? NULL : "ALWAYS_STRING");
    const char *const options[] = {"@WRITE_GFS=NO", NULL}; // write nothing beside an input
    return GDALOpenEx(gdal_path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL, options, NULL);
}

/// Guessed types tell best which field has the names. Where they may have spoilt it, the layer is
/// taken from `*as_text`, which is opened when first needed.
static OGRLayerH with_true_names(OGRLayerH layer, const char *gdal_path, GDALDatasetH *as_text) {
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    const int field = find_name_field(definition);
    if (field >= 0 && OGR_Fld_GetType(OGR_FD_GetFieldDefn(definition, field)) == OFTString) {
        return layer;
    }
    *as_text = *as_text ? *as_text : open_vector(gdal_path, false);
    OGRLayerH same = *as_text ? GDALDatasetGetLayerByName(*as_text, OGR_L_GetName(layer)) : NULL;
    return same ? same : layer;
}

static bool read_dataset(const char *gdal_path, const char *path, const hg_crs *crs,
                         hg_area_list *areas, hg_error *error) {
    hg_gdal_reset();
    GDALDatasetH dataset = open_vector(gdal_path, true);
    if (!dataset) { // it may be a CSV under another name
        return hg_read_csv_areas(path, crs, areas, error) ||
               HG_FAIL(error, "%s: neither a list of areas nor a vector file that GDAL reads (%s)",
                       path, hg_gdal_message());
    }
    GDALDatasetH as_text = NULL;
    bool ok = true;
    for (int i = 0; ok && i < GDALDatasetGetLayerCount(dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, i);
        if (OGR_L_GetGeomType(layer) == wkbNone) {
            ok = read_sheet(layer, path, crs, areas, error);
        } else {
            ok = hg_check_area_count(path, areas->count + OGR_L_GetFeatureCount(layer, false),
                                     error);
            if (ok) {
                read_features(with_true_names(layer, gdal_path, &as_text), path, crs, areas);
            }
        }
    }
    if (ok && CPLGetLastErrorType() >= CE_Failure) {
        ok = HG_FAIL(error, "%s: cannot be read whole (%s)", path, hg_gdal_message());
    }
    if (as_text) {
        GDALClose(as_text);
    }
    GDALClose(dataset);
    return ok && hg_check_area_count(path, areas->count, error);
}

/// GDAL reads JSON in UTF-8 only, so it gets a decoded copy. The caller frees the path.
static char *path_for_gdal(const char *path) {
    hg_error ignored;
    size_t size = 0;
    char *bytes = hg_ends_with(path, "json")
                      ? hg_read_file(path, HG_MAX_AREA_LIST_BYTES, &size, &ignored)
                      : NULL;
    char *text = bytes ? hg_decode_file(bytes, size, path, &ignored) : NULL;
    const bool is_unchanged = text && strcmp(text, bytes) == 0;
    free(bytes);
    if (text && !is_unchanged) {
        VSIFCloseL(VSIFileFromMemBuffer(DECODED_PATH, (GByte *)text, strlen(text), true));
        return hg_copy_text(DECODED_PATH);
    }
    free(text);
    char *local = hg_gdal_local_path(path);
    char *opened = hg_format(hg_ends_with(path, ".zip") ? "/vsizip/{%s}" : "%s", local);
    free(local);
    return opened;
}

bool hg_read_vector_areas(const char *path, const hg_crs *crs, hg_area_list *areas,
                          hg_error *error) {
    if (!hg_file_exists(path)) {
        return HG_FAIL(error, "%s: cannot open: no such file", path);
    }
    char *gdal_path = path_for_gdal(path);
    const bool ok = read_dataset(gdal_path, path, crs, areas, error);
    VSIUnlink(DECODED_PATH);
    free(gdal_path);
    return ok;
}
