#include "prep/source/text/prj.h"

#include "common/base/text.h"
#include "common/base/unicode.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/pack/stream.h"

#include <cpl_string.h>
#include <ogr_srs_api.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PRJ_BYTES = 64 << 10, SECONDS_A_DEGREE = 3600 };

char *hg_prj_path(const char *grid_path) {
    char *path = hg_copy_text(CPLResetExtension(grid_path, "prj"));
    if (hg_stream_size(path) == 0) {
        free(path);
        path = hg_copy_text(CPLResetExtension(grid_path, "PRJ"));
    }
    return path;
}

static char **read_lines(const char *path) {
    GByte *bytes = NULL;
    vsi_l_offset size = 0;
    if (hg_stream_size(path) == 0 || !VSIIngestFile(NULL, path, &bytes, &size, MAX_PRJ_BYTES)) {
        return NULL;
    }
    hg_error ignored;
    char *text = hg_decode_text((const char *)bytes, size, NULL, &ignored);
    char **lines = text ? CSLTokenizeString2(text, "\r\n", CSLT_PRESERVEQUOTES) : NULL;
    free(text);
    VSIFree(bytes);
    return lines;
}

/// Only the old ArcInfo form has such a line.
static bool is_in_seconds(char **lines) {
    bool found = false;
    for (int i = 0; lines[i]; i++) {
        char **words = CSLTokenizeString(lines[i]);
        found |= CSLCount(words) == 2 && EQUAL(words[0], "Units") && EQUAL(words[1], "DS");
        CSLDestroy(words);
    }
    return found;
}

static bool import(OGRSpatialReferenceH crs, char **lines) {
    if (OSRImportFromESRI(crs, lines) == OGRERR_NONE) {
        return true;
    }
    char *wkt = NULL; // its second version
    for (int i = 0; lines[i]; i++) {
        hg_append_text(&wkt, "%s", lines[i]);
    }
    char *at = wkt;
    const bool ok = OSRImportFromWkt(crs, &at) == OGRERR_NONE;
    free(wkt);
    return ok;
}

void hg_apply_prj(const char *grid_path, GDALDatasetH dataset, double affine[6]) {
    char *path = hg_prj_path(grid_path);
    char **lines = read_lines(path);
    OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    if (lines && lines[0] && import(crs, lines)) {
        GDALSetSpatialRef(dataset, crs);
        for (int i = 0; i < 6 && OSRIsGeographic(crs) && is_in_seconds(lines); i++) {
            affine[i] /= SECONDS_A_DEGREE;
        }
    }
    hg_gdal_reset(); // a file without a CRS gets a warning of its own
    OSRRelease(crs);
    CSLDestroy(lines);
    free(path);
}
