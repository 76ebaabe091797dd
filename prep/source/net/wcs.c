#include "prep/source/net/wcs.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/staged_file.h"
#include "common/base/text.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/net/http.h"

#include <cpl_minixml.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <stdlib.h>
#include <string.h>

#define CELL_M 0.5
enum { MAX_REPORT_BYTES = 65536, CHECK_ROWS = 128 };

static const hg_service heights = {
    "https://service.pdok.nl/rws/actueel-hoogtebestand-nederland/wcs/v1_0", "HOOGTE_WCS_URL"};

bool hg_parse_wcs_exception(const char *reply, size_t size, hg_square_result *result) {
    char *text = hg_format("%.*s", size < MAX_REPORT_BYTES ? (int)size : MAX_REPORT_BYTES, reply);
    CPLXMLNode *root = strstr(text, "ExceptionReport") ? CPLParseXMLString(text) : NULL;
    CPLStripXMLNamespace(root, NULL, true);
    const CPLXMLNode *exception = CPLSearchXMLNode(root, "=Exception");
    exception = exception ? exception : CPLSearchXMLNode(root, "=ServiceException");
    if (exception) {
        result->is_outside =
            strcmp(CPLGetXMLValue(exception, "exceptionCode", ""), "ExtentError") == 0;
        snprintf(
            result->reason, sizeof result->reason, "%s",
            CPLGetXMLValue(exception, "ExceptionText", CPLGetXMLValue(exception, "", "no reason")));
    }
    const bool is_report = exception != NULL;
    CPLDestroyXMLNode(root);
    free(text);
    return is_report;
}

/// At the edge of the country the reply may be a part of the square.
static bool lies_in_square(GDALDatasetH dataset, hg_square square) {
    double affine[6];
    return GDALGetRasterCount(dataset) == 1 && GDALGetGeoTransform(dataset, affine) == CE_None &&
           GDALGetRasterDataType(GDALGetRasterBand(dataset, 1)) == GDT_Float32 &&
           affine[1] > CELL_M / 2 && affine[5] < -CELL_M / 2 && affine[0] > square.west - CELL_M &&
           affine[3] < square.south + HG_SQUARE_M + CELL_M &&
           affine[0] + affine[1] * GDALGetRasterXSize(dataset) <
               square.west + HG_SQUARE_M + CELL_M &&
           affine[3] + affine[5] * GDALGetRasterYSize(dataset) > square.south - CELL_M;
}

static bool reads_from(GDALDatasetH dataset, int first_row) {
    const int width = GDALGetRasterXSize(dataset);
    const int height = GDALGetRasterYSize(dataset);
    float *rows = hg_alloc(hg_at(0, CHECK_ROWS, width), sizeof *rows);
    bool ok = true;
    for (int y = first_row; ok && y < height; y += CHECK_ROWS) {
        const int count = hg_min(CHECK_ROWS, height - y);
        ok = GDALRasterIO(GDALGetRasterBand(dataset, 1), GF_Read, 0, y, width, count, rows, width,
                          count, GDT_Float32, 0, 0) == CE_None;
    }
    free(rows);
    return ok;
}

static hg_reply_verdict check_tiff(const char *path, hg_square square, bool reads_all,
                                   hg_error *error) {
    hg_gdal_reset();
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR,
                                      (const char *const[]){"GTiff", NULL}, NULL, NULL);
    hg_reply_verdict verdict = HG_REPLY_DAMAGED;
    if (dataset && !lies_in_square(dataset, square) && !hg_gdal_has_failed()) {
        hg_set_error(error, HG_EXIT_FAILED,
                     "the reply is not heights of the square that was asked for");
        verdict = HG_REPLY_REFUSED;
    } else if (dataset && !hg_gdal_has_failed() &&
               reads_from(dataset, reads_all ? 0 : GDALGetRasterYSize(dataset) - 1)) {
        verdict = HG_REPLY_TAKEN;
    } else {
        hg_set_error(error, HG_EXIT_FAILED, "the reply is a damaged or cut-off TIFF");
    }
    if (dataset) {
        GDALClose(dataset);
    }
    return verdict;
}

bool hg_square_is_sound(hg_square square, const char *path) {
    hg_error ignored;
    char *local = hg_gdal_local_path(path);
    const bool is_sound = check_tiff(local, square, false, &ignored) == HG_REPLY_TAKEN;
    free(local);
    return is_sound;
}

typedef struct {
    hg_square square;
    const char *path;
    hg_square_result *result;
} download;

static hg_reply_verdict keep_tiff(const download *d, const hg_reply *reply, hg_error *error) {
    char *name =
        hg_format("/vsimem/%s_%d_%d.tif", d->square.coverage, d->square.west, d->square.south);
    GByte *copy = memcpy(hg_alloc(reply->size, 1), reply->body, reply->size);
    VSIFCloseL(VSIFileFromMemBuffer(name, copy, reply->size, false));
    hg_reply_verdict verdict = check_tiff(name, d->square, true, error);
    VSIUnlink(name);
    free(copy);
    free(name);
    if (verdict == HG_REPLY_TAKEN && !hg_write_file(d->path, reply->body, reply->size, error)) {
        verdict = HG_REPLY_REFUSED;
    }
    return verdict;
}

static hg_reply_verdict take_reply(void *context, const hg_reply *reply, hg_error *error) {
    const download *d = context;
    if (hg_parse_wcs_exception(reply->body, reply->size, d->result)) {
        hg_set_error(error, HG_EXIT_FAILED, "the service refused: %s", d->result->reason);
        return d->result->is_outside ? HG_REPLY_TAKEN : HG_REPLY_REFUSED;
    }
    if (reply->status != HG_HTTP_OK) {
        hg_set_error(error, HG_EXIT_FAILED, "HTTP %d", reply->status);
        return HG_REPLY_REFUSED;
    }
    if (reply->size > 0 && reply->body[0] != 'I' && reply->body[0] != 'M') {
        hg_set_error(error, HG_EXIT_FAILED, "the reply is not a TIFF but starts with '%.*s'",
                     reply->size < 80 ? (int)reply->size : 80, reply->body);
        return HG_REPLY_REFUSED;
    }
    return keep_tiff(d, reply, error);
}

bool hg_fetch_square(hg_square square, const char *path, hg_square_result *result,
                     hg_error *error) {
    *result = (hg_square_result){0};
    char *query = hg_format("service=WCS&version=2.0.1&request=GetCoverage&coverageId=%s"
                            "&format=image/tiff&subset=x(%d,%d)&subset=y(%d,%d)",
                            square.coverage, square.west, square.west + HG_SQUARE_M, square.south,
                            square.south + HG_SQUARE_M);
    download d = {square, path, result};
    const bool ok = hg_fetch(&heights, query, take_reply, &d, error);
    free(query);
    if (!ok) {
        hg_prefix_error(error, "cannot download %s at %d,%d", square.coverage, square.west,
                        square.south);
    }
    return ok;
}
