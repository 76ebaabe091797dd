#include "prep/source/geo/gdal.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"
#include "prep/source/geo/inner_paths.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <stdio.h>
#include <stdlib.h>

enum { MESSAGE_BYTES = 512 };
enum { DEFAULT_TIMEOUT_S = 25, TIMEOUTS_PER_REPLY = 20, LEAST_BYTES_PER_S = 500 };

static _Thread_local char first_failure[MESSAGE_BYTES];
static _Thread_local bool is_fetching;

static void keep_message(CPLErr level, CPLErrorNum number, const char *message) {
    if (level == CE_Fatal && number == CPLE_OutOfMemory) {
        hg_out_of_memory(); // GDAL would abort
    }
    if (level >= CE_Failure && !first_failure[0]) {
        snprintf(first_failure, MESSAGE_BYTES, "%s", message);
        hg_hide_inner_paths(first_failure);
    }
}

static CPLHTTPResult *refuse_fetch(const char *url, CSLConstList options, GDALProgressFunc progress,
                                   void *progress_data, CPLHTTPFetchWriteFunc write,
                                   void *write_data, void *user_data) {
    (void)url, (void)options, (void)progress, (void)progress_data;
    (void)write, (void)write_data, (void)user_data;
    CPLHTTPResult *result = NULL; // leaves the request to GDAL
    if (!is_fetching) {
        result = CPLCalloc(1, sizeof *result);
        result->nStatus = 1;
        result->pszErrBuf = CPLStrdup("it refers to the network; give the URL as an input instead");
    }
    return result;
}

static void set_default(const char *name, const char *value) {
    if (!CPLGetConfigOption(name, NULL)) {
        CPLSetConfigOption(name, value);
    }
}

/// For downloads and for inputs that are URLs alike.
static void limit_waiting(void) {
    int timeout_s = DEFAULT_TIMEOUT_S;
    const char *stated = getenv("HOOGTE_TIMEOUT_S");
    hg_error error;
    if (stated && *stated && !hg_parse_integer(stated, 1, 3600, &timeout_s, &error)) {
        hg_warn("HOOGTE_TIMEOUT_S has no effect: %s", error.message);
        timeout_s = DEFAULT_TIMEOUT_S;
    }
    set_default("GDAL_HTTP_CONNECTTIMEOUT", CPLSPrintf("%d", timeout_s));
    set_default("GDAL_HTTP_LOW_SPEED_TIME", CPLSPrintf("%d", timeout_s));
    set_default("GDAL_HTTP_LOW_SPEED_LIMIT", CPLSPrintf("%d", LEAST_BYTES_PER_S));
    set_default("GDAL_HTTP_TIMEOUT", CPLSPrintf("%d", TIMEOUTS_PER_REPLY * timeout_s));
}

void hg_gdal_start(void) {
    CPLSetErrorHandler(keep_message);
    GDALSetCacheMax64(24 << 20); // decoded tiles have a cache of their own
    // Listing a folder of thousands of tiles for each of them takes quadratic time.
    set_default("GDAL_DISABLE_READDIR_ON_OPEN", "TRUE");
    set_default("GTIFF_REPORT_COMPD_CS", "YES"); // the vertical CRS gives the height unit
    limit_waiting();
    set_default("GDAL_HTTP_USERAGENT", "hoogte/" HG_VERSION);
    set_default("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"); // write nothing beside an input
    CPLSetConfigOption("CPL_VSIL_CURL_ALLOWED_FILENAME", "none");
    CPLHTTPSetFetchCallback(refuse_fetch, NULL);
    GDALAllRegister();
    // These open a description of a web service, and fetch by means of their own.
    const char *const web_drivers[] = {"WMS", "WMTS", "WCS"};
    for (int i = 0; i < 3; i++) {
        GDALDriverH driver = GDALGetDriverByName(web_drivers[i]);
        if (driver) {
            GDALDeregisterDriver(driver);
            GDALDestroyDriver(driver);
        }
    }
}

void hg_gdal_allow_network(void) {
    CPLSetConfigOption("CPL_VSIL_CURL_ALLOWED_FILENAME", NULL);
}

CPLHTTPResult *hg_gdal_fetch(const char *url, char **options) {
    is_fetching = true;
    CPLHTTPResult *result = CPLHTTPFetch(url, options);
    is_fetching = false;
    return result;
}

void hg_gdal_reset(void) {
    first_failure[0] = '\0';
    CPLErrorReset();
}

const char *hg_gdal_message(void) {
    return first_failure[0] ? first_failure : "GDAL gives no reason";
}

bool hg_gdal_has_failed(void) {
    return first_failure[0] != '\0';
}

char *hg_gdal_local_path(const char *path) {
    return hg_format("%s%s", path[0] == '/' ? "" : "./", path);
}
