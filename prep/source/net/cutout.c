#include "prep/source/net/cutout.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/staged_file.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/net/shelf.h"

#include <cpl_vsi.h>
#include <ogr_srs_api.h>
#include <stdlib.h>
#include <string.h>

#define DOWNLOAD_TAG "HOOGTE_DOWNLOAD"
#define VERSION_PREFIX "version:" // as GDAL drops an item that is empty
#define ZEROS_TAG "HOOGTE_ZEROS_WERE_HOLES"
#define OPEN_EDGE_TAG "HOOGTE_OPEN_EDGE"
#define HOLE (-999999.0F) // a tag that still holds beside --nodata
#define HUGE_VALUE 1e30F
#define OVERHANG_SHARE 0.1  // of a square, by which a tile may reach past it
#define CELL_TOLERANCE 1e-5 // as a share
#define MAX_CELLS 1.3e8
enum { SCANNED_ROWS = 64, OPEN_EDGE_STEPS = 5 };

const char *hg_downloaded_version(GDALDatasetH dataset) {
    const char *tag = GDALGetMetadataItem(dataset, DOWNLOAD_TAG, NULL);
    return tag && hg_starts_with(tag, VERSION_PREFIX) ? tag + strlen(VERSION_PREFIX) : NULL;
}

GDALDatasetH hg_open_tiff(const char *path) {
    hg_gdal_reset();
    return GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR,
                      (const char *const[]){"GTiff", NULL},
                      (const char *const[]){"NUM_THREADS=1", NULL},
                      (const char *const[]){hg_base_name(path), NULL});
}

static hg_box box_of(GDALDatasetH dataset) {
    double affine[6];
    GDALGetGeoTransform(dataset, affine);
    return (hg_box){affine[0], affine[3] + affine[5] * GDALGetRasterYSize(dataset),
                    affine[0] + affine[1] * GDALGetRasterXSize(dataset), affine[3]};
}

bool hg_check_grid(const hg_order *order, GDALDatasetH dataset, hg_error *error) {
    const hg_provider *provider = order->provider;
    const int width = GDALGetRasterXSize(dataset);
    const int height = GDALGetRasterYSize(dataset);
    double affine[6];
    if (GDALGetRasterCount(dataset) != 1 || GDALGetGeoTransform(dataset, affine) != CE_None ||
        !(affine[1] > 0 && affine[5] < 0 && affine[2] == 0 && affine[4] == 0)) {
        return HG_FAIL(error, "the reply is not heights: one band, with a position and north up");
    }
    const GDALDataType type = GDALGetRasterDataType(GDALGetRasterBand(dataset, 1));
    if (type == GDT_Byte || GDALDataTypeIsComplex(type)) {
        return HG_FAIL(error, "the reply is not heights: its cells are of type %s",
                       GDALGetDataTypeName(type));
    }
    // A CRS without a code is most often the right one, badly spelled.
    const hg_crs *crs = hg_crs_from_gdal(GDALGetSpatialRef(dataset), NULL);
    if (crs && crs != provider->crs && hg_starts_with(crs->name, "EPSG:")) {
        return HG_FAIL(error, "the reply is in %s, not in %s", crs->title, provider->crs->title);
    }
    // A file says for itself what its cells are; a service resamples when it misreads a request.
    const double cell = order->edition->cell;
    const bool is_served = provider->protocol == HG_BY_WCS;
    if (is_served && fmax(fabs(affine[1] - cell), fabs(affine[5] + cell)) > CELL_TOLERANCE * cell) {
        return HG_FAIL(error, "the reply has cells of %.6g x %.6g, not of %.6g", affine[1],
                       -affine[5], cell);
    }
    const hg_box box = box_of(dataset);
    const hg_box room =
        hg_box_grown(order->square.box, is_served ? cell : OVERHANG_SHARE * provider->square);
    if (!(box.xmin > room.xmin && box.ymin > room.ymin && box.xmax < room.xmax &&
          box.ymax < room.ymax)) {
        return HG_FAIL(
            error,
            "the reply is not heights of the square that was asked for, but of " HG_BOX_FORMAT,
            HG_BOX_VALUES(box));
    }
    return (double)width * height <= MAX_CELLS ||
           HG_FAIL(error, "%d x %d cells is past the limit of %.0f million for a tile", width,
                   height, MAX_CELLS / 1e6);
}

hg_rect hg_ordered_cells(const hg_order *order, GDALDatasetH dataset) {
    double affine[6];
    GDALGetGeoTransform(dataset, affine);
    return hg_part_cells(order->square, affine, GDALGetRasterXSize(dataset),
                         GDALGetRasterYSize(dataset));
}

static bool read_rect(GDALRasterBandH band, hg_rect rect, float *values) {
    return GDALRasterIO(band, GF_Read, rect.x, rect.y, rect.width, rect.height, values, rect.width,
                        rect.height, GDT_Float32, 0, 0) == CE_None;
}

static float as_float(double value) {
    return isnan(value) ? NAN : (float)hg_clampd(value, -(double)HUGE_VALUE, (double)HUGE_VALUE);
}

static bool is_hole(float value, float tag) {
    return value == tag || !(fabsf(value) < HUGE_VALUE);
}

/// NaN when it has none.
static float tag_of(GDALRasterBandH band, bool *has_tag) {
    int is_stated = 0;
    const double tag = GDALGetRasterNoDataValue(band, &is_stated);
    *has_tag = is_stated;
    return is_stated ? as_float(tag) : NAN;
}

static bool apply_mask(GDALRasterBandH band, hg_rect rect, float *values) {
    float *mask = hg_alloc(hg_rect_cells(rect), sizeof *mask);
    const bool ok = read_rect(GDALGetMaskBand(band), rect, mask);
    for (size_t i = 0; ok && i < hg_rect_cells(rect); i++) {
        values[i] = mask[i] > 0 ? values[i] : NAN;
    }
    free(mask);
    return ok;
}

static void move_affine(const double from[6], hg_rect rect, double to[6]) {
    memcpy(to, from, 6 * sizeof *to);
    to[0] += rect.x * from[1];
    to[3] += rect.y * from[5];
}

static void read_header(const hg_provider *provider, GDALDatasetH dataset, hg_rect rect,
                        hg_cutout *cutout) {
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    const char *unit = GDALGetRasterUnitType(band);
    const bool knows_crs = hg_crs_from_gdal(GDALGetSpatialRef(dataset), NULL) == provider->crs;
    *cutout = (hg_cutout){.width = rect.width,
                          .height = rect.height,
                          .scale = GDALGetRasterScale(band, NULL),
                          .offset = GDALGetRasterOffset(band, NULL),
                          .wkt = hg_copy_text(knows_crs ? GDALGetProjectionRef(dataset) : NULL),
                          .unit = hg_copy_text(*unit && !provider->unit ? unit : NULL),
                          .had_zeros = GDALGetMetadataItem(dataset, ZEROS_TAG, NULL) != NULL};
    double affine[6];
    GDALGetGeoTransform(dataset, affine);
    move_affine(affine, rect, cutout->affine);
}

bool hg_cutout_read(const hg_order *order, GDALDatasetH dataset, hg_cutout *cutout) {
    const hg_provider *provider = order->provider;
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    const hg_rect rect = hg_ordered_cells(order, dataset);
    read_header(provider, dataset, rect, cutout);
    float *values = cutout->values = hg_alloc(hg_rect_cells(rect), sizeof *values);
    const bool has_mask = GDALGetMaskFlags(band) == GMF_PER_DATASET;
    if (!read_rect(band, rect, values) || (has_mask && !apply_mask(band, rect, values))) {
        return false;
    }
    bool has_tag = false;
    const float tag = tag_of(band, &has_tag);
    const float stated = as_float(provider->nodata);
    // MapServer leaves holes at 0 when it is not told what else to write.
    const bool doubts_zeros = provider->protocol == HG_BY_WCS && !has_tag && !has_mask &&
                              !provider->has_no_holes && stated != 0;
    for (size_t i = 0; i < hg_rect_cells(rect); i++) {
        const bool is_doubted = doubts_zeros && values[i] == 0;
        cutout->had_zeros |= is_doubted;
        values[i] = is_hole(values[i], tag) || values[i] == stated || is_doubted ? NAN : values[i];
    }
    return true;
}

static int longest_void(const float *values, int count, size_t stride) {
    int longest = 0;
    for (int i = 0, run = 0; i < count; i++) {
        run = isnan(values[(size_t)i * stride]) ? run + 1 : 0;
        longest = hg_max(longest, run);
    }
    return longest;
}

static bool has_open_edge(const hg_order *order, const float *values, hg_rect rect,
                          const double affine[6]) {
    const size_t stride = (size_t)rect.width;
    const int across =
        hg_max(longest_void(values, rect.width, 1),
               longest_void(values + hg_at(0, rect.height - 1, rect.width), rect.width, 1));
    const int down = hg_max(longest_void(values, rect.height, stride),
                            longest_void(values + rect.width - 1, rect.height, stride));
    return fmax(across * affine[1], down * -affine[5]) >=
           order->provider->square * OPEN_EDGE_STEPS / HG_SQUARE_STEPS;
}

static bool fill_dataset(const hg_order *order, const hg_cutout *cutout, hg_rect rect,
                         GDALDatasetH dataset) {
    const hg_provider *provider = order->provider;
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    double affine[6];
    move_affine(cutout->affine, rect, affine);
    GDALSetGeoTransform(dataset, affine);
    GDALSetProjection(dataset, cutout->wkt ? cutout->wkt : provider->crs->wkt);
    char *version = hg_format(VERSION_PREFIX "%s", order->edition->version);
    GDALSetMetadataItem(dataset, DOWNLOAD_TAG, version, NULL);
    free(version);
    GDALSetMetadataItem(dataset, "TIFFTAG_COPYRIGHT", provider->credit, NULL);
    if (cutout->had_zeros) {
        GDALSetMetadataItem(dataset, ZEROS_TAG, "yes", NULL);
    }
    if (cutout->unit || provider->unit) {
        GDALSetRasterUnitType(band, cutout->unit ? cutout->unit : provider->unit);
    }
    GDALSetRasterScale(band, cutout->scale);
    GDALSetRasterOffset(band, cutout->offset);
    GDALSetRasterNoDataValue(band, (double)HOLE);
    float *values = hg_alloc(hg_rect_cells(rect), sizeof *values);
    hg_copy_overlap(cutout->values, (hg_rect){0, 0, cutout->width, cutout->height}, values, rect,
                    sizeof *values);
    if (has_open_edge(order, values, rect, affine)) { // which spares each later run the search
        GDALSetMetadataItem(dataset, OPEN_EDGE_TAG, "yes", NULL);
    }
    for (size_t i = 0; i < hg_rect_cells(rect); i++) {
        values[i] = isnan(values[i]) ? HOLE : values[i];
    }
    const bool ok = GDALRasterIO(band, GF_Write, 0, 0, rect.width, rect.height, values, rect.width,
                                 rect.height, GDT_Float32, 0, 0) == CE_None;
    free(values);
    return ok;
}

static bool encode(const hg_order *order, const hg_cutout *cutout, const char *name) {
    // The kind that prep decodes quickest.
    char *options[] = {(char[]){"TILED=YES"}, (char[]){"COMPRESS=DEFLATE"}, (char[]){"PREDICTOR=3"},
                       (char[]){"ZLEVEL=1"},  (char[]){"NUM_THREADS=1"},    NULL};
    const hg_rect rect =
        hg_part_cells(order->square, cutout->affine, cutout->width, cutout->height);
    // GDAL's cache is shared, so blocks that wait in it could be written by another thread.
    GDALDatasetH plain =
        GDALCreate(GDALGetDriverByName("MEM"), "", rect.width, rect.height, 1, GDT_Float32, NULL);
    GDALDatasetH packed =
        plain && fill_dataset(order, cutout, rect, plain)
            ? GDALCreateCopy(GDALGetDriverByName("GTiff"), name, plain, false, options, NULL, NULL)
            : NULL;
    if (packed) {
        GDALClose(packed);
    }
    if (plain) {
        GDALClose(plain);
    }
    return packed && !hg_gdal_has_failed();
}

bool hg_cutout_save(const hg_order *order, const hg_cutout *cutout, const char *stem,
                    hg_error *error) {
    char *name = hg_format("/vsimem/cutout%p.tif", (const void *)cutout);
    char *path = hg_part_path(stem, order->square.part);
    hg_gdal_reset();
    vsi_l_offset size = 0;
    const GByte *bytes =
        encode(order, cutout, name) ? VSIGetMemFileBuffer(name, &size, false) : NULL;
    const bool ok = bytes ? hg_write_file(path, bytes, (size_t)size, error)
                          : HG_FAIL(error, "%s: cannot write: %s", path, hg_gdal_message());
    VSIUnlink(name);
    free(path);
    free(name);
    return ok;
}

void hg_cutout_free(hg_cutout *cutout) {
    free(cutout->values);
    free(cutout->wkt);
    free(cutout->unit);
    *cutout = (hg_cutout){0};
}

/// Reads up to its first height, and then its last row, which shows that it is not cut off.
static bool look_into(GDALDatasetH dataset, hg_kept *kept) {
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    const hg_rect all = {0, 0, GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset)};
    *kept = (hg_kept){true, GDALGetMetadataItem(dataset, ZEROS_TAG, NULL) != NULL};
    GDALGetGeoTransform(dataset, kept->affine);
    bool ok = false;
    const float tag = tag_of(band, &ok);
    float *values = hg_alloc(hg_at(0, SCANNED_ROWS, all.width), sizeof *values);
    for (int y = 0; ok && kept->is_empty && y < all.height; y += SCANNED_ROWS) {
        const hg_rect rows = hg_rect_intersection(all, (hg_rect){0, y, all.width, SCANNED_ROWS});
        ok = read_rect(band, rows, values);
        for (size_t i = 0; ok && kept->is_empty && i < hg_rect_cells(rows); i++) {
            kept->is_empty = is_hole(values[i], tag);
        }
    }
    ok = ok && read_rect(band, (hg_rect){all.width - 1, all.height - 1, 1, 1}, values);
    free(values);
    return ok;
}

/// NULL unless it is there, and lies in its place.
static GDALDatasetH open_kept(const hg_order *order, const char *path) {
    char *local = hg_gdal_local_path(path);
    GDALDatasetH dataset = hg_file_exists(path) ? hg_open_tiff(local) : NULL;
    free(local);
    hg_error ignored;
    if (dataset && (!hg_check_grid(order, dataset, &ignored) || hg_gdal_has_failed())) {
        GDALClose(dataset);
        dataset = NULL;
    }
    return dataset;
}

static bool is_sound(const hg_order *order, const char *stem, hg_kept *kept) {
    char *path = hg_part_path(stem, order->square.part);
    GDALDatasetH dataset = open_kept(order, path);
    const bool ok = dataset && look_into(dataset, kept);
    // A file that ends before the part begins has left only its nearest cells.
    const hg_box part = hg_part_box(order->square);
    kept->is_empty |= ok && !hg_boxes_overlap(box_of(dataset), part);
    const double step = order->provider->square / HG_SQUARE_STEPS;
    kept->has_open_edge =
        ok && (GDALGetMetadataItem(dataset, OPEN_EDGE_TAG, NULL) ||
               hg_box_area(hg_box_intersection(hg_box_grown(box_of(dataset), step), part)) <
                   hg_box_area(part));
    if (dataset) {
        GDALClose(dataset);
    }
    free(path);
    return ok;
}

bool hg_cutout_load(const hg_order *order, const char *path, hg_cutout *cutout) {
    GDALDatasetH dataset = open_kept(order, path);
    *cutout = (hg_cutout){0};
    const bool ok = dataset && hg_cutout_read(order, dataset, cutout);
    if (dataset) {
        GDALClose(dataset);
    }
    return ok;
}

static bool cut_from(const hg_order *order, const char *stem, const char *holder) {
    hg_cutout cutout = {0};
    hg_error ignored; // it comes up again when the download is written
    const bool ok =
        hg_cutout_load(order, holder, &cutout) && hg_cutout_save(order, &cutout, stem, &ignored);
    hg_cutout_free(&cutout);
    return ok;
}

bool hg_find_kept(const hg_order *order, const char *stem, hg_kept *kept) {
    if (is_sound(order, stem, kept)) {
        return true;
    }
    hg_text_list holders = hg_list_holders(stem, order->square.part);
    bool is_cut = false;
    for (int i = 0; !is_cut && i < holders.count; i++) {
        is_cut = cut_from(order, stem, holders.items[i]);
    }
    hg_text_list_free(&holders);
    return is_cut && is_sound(order, stem, kept);
}
