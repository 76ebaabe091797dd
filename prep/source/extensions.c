#include "prep/source/extensions.h"

#include "common/base/text.h"

#include <stdlib.h>
#include <string.h>

/// `choices` has a space before and after each.
static bool has_extension(const char *file_name, const char *choices) {
    const char *dot = strrchr(file_name, '.');
    char *padded = hg_format(" %s ", dot ? dot + 1 : "");
    const bool found = strcasestr(choices, padded) != NULL;
    free(padded);
    return found;
}

bool hg_is_companion_name(const char *file_name) {
    return hg_ends_with(file_name, ".mask.png") ||
           has_extension(file_name, " xml json geojson aux ovr rrd msk tfw pgw jgw wld prj hdr stx "
                                    "txt md csv pdf html htm las laz lax shp shx dbf cpg qml qgz "
                                    "jpg jpeg gif glb stl obj part crdownload tmp log md5 ");
}

bool hg_is_raster_name(const char *file_name) {
    return has_extension(file_name, " tif tiff asc hgt img bil flt dem vrt zip ");
}
