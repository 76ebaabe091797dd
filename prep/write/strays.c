#include "prep/write/strays.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { PNG = 1 << HG_FORMAT_PNG, RAW = 1 << HG_FORMAT_RAW, TIFF = 1 << HG_FORMAT_TIFF };

/// What GDAL 3.6 reads. A GeoTIFF's own position wins over a world file or a .tab.
static const struct {
    int formats;
    bool replaces_extension;
    const char *suffix, *gives;
    const char *holds; ///< the text that makes it count, or NULL
} strays[] = {
    {PNG, true, ".pgw", "position"},
    {PNG, true, ".pngw", "position"},
    {PNG, true, ".wld", "position"},
    {PNG | TIFF, false, ".ovr", "overviews"},
    {PNG | TIFF, false, ".msk", "holes"},
    {PNG | TIFF, true, ".aux", "position or overviews"},
    {PNG | TIFF, false, ".aux", "position or overviews"},
    {TIFF, false, HG_AUX_SUFFIX, "position", "<GeoTransform"},
    {TIFF, false, HG_AUX_SUFFIX, "CRS", "<SRS"},
    {TIFF, false, HG_AUX_SUFFIX, "scale", "<Scale"},
    {RAW, true, ".hdr", "size and position"},
    {RAW, false, ".hdr", "size and position"},
};

/// GDAL tries a suffix in lower case, and then in upper case.
static bool find_in_either_case(char *path, size_t suffix_start) {
    if (hg_file_exists(path)) {
        return true;
    }
    for (char *letter = path + suffix_start; *letter; letter++) {
        *letter = (char)toupper((unsigned char)*letter);
    }
    return hg_file_exists(path);
}

static bool holds(const char *path, const char *part) {
    size_t size = 0;
    hg_error ignored;
    char *text = hg_read_file(path, HG_MAX_SIDECAR_BYTES, &size, &ignored);
    const bool is_found = text && strstr(text, part);
    free(text);
    return is_found;
}

void hg_warn_of_strays(const char *path, hg_file_format format) {
    for (size_t i = 0; i < HG_COUNT(strays); i++) {
        const size_t kept =
            strays[i].replaces_extension ? (size_t)(strrchr(path, '.') - path) : strlen(path);
        char *stray = hg_format("%.*s%s", (int)kept, path, strays[i].suffix);
        if (strays[i].formats & 1 << format && find_in_either_case(stray, kept) &&
            (!strays[i].holds || holds(stray, strays[i].holds))) {
            hg_warn("%s: GDAL and QGIS may take the %s of %s from this file; remove it if it is "
                    "left from an older one",
                    stray, strays[i].gives, hg_base_name(path));
        }
        free(stray);
    }
}
