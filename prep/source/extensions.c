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

bool hg_is_raster_part_name(const char *file_name) {
    return hg_ends_with(file_name, ".mask.png") || hg_ends_with(file_name, ".aux.xml") ||
           has_extension(file_name, " aux ovr rrd msk tfw tifw pgw jgw wld prj hdr stx ");
}

bool hg_is_companion_name(const char *file_name) {
    return hg_is_raster_part_name(file_name) ||
           has_extension(file_name, " json lax shx dbf cpg sbn sbx qix qml qgz md pdf doc docx xls "
                                    "xlsx pptx odt ods odp jpg jpeg gif glb stl obj part "
                                    "crdownload tmp log meta md5 sha256 ");
}

bool hg_is_raster_name(const char *file_name) {
    return hg_is_tiff_name(file_name) || hg_is_archive_name(file_name) ||
           has_extension(file_name, " asc xyz hgt img bil flt dem vrt ");
}

bool hg_is_tiff_name(const char *file_name) {
    return has_extension(file_name, " tif tiff ");
}

bool hg_is_archive_name(const char *file_name) {
    const char *tar = strcasestr(file_name, ".tar.");
    return has_extension(file_name, " zip 7z rar tar tgz tbz tbz2 txz tzst ") ||
           (tar && !strpbrk(tar + strlen(".tar."), "./"));
}

bool hg_is_packed_format_name(const char *file_name) {
    return has_extension(file_name, " kmz qgz docx xlsx pptx odt ods odp hfz rda ");
}

bool hg_is_vector_name(const char *file_name) {
    return has_extension(file_name, " shp geojson kml kmz gpx dxf dwg fgb mif gml ");
}

bool hg_is_text_name(const char *file_name) {
    return has_extension(file_name, " txt csv tsv xml html htm ");
}
