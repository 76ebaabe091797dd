#include "prep/source/refusal.h"

#include "prep/source/extensions.h"
#include "prep/source/geo/gdal.h"

#include <stdlib.h>
#include <string.h>

#define POINT_CLOUD                                                                                \
    "a point cloud (LAS or LAZ), not a raster; grid it first, as with: pdal translate IN.laz "     \
    "dsm.tif --writers.gdal.resolution=1 --writers.gdal.output_type=max"
#define JAPANESE_GRID                                                                              \
    "a grid in Japan's JPGIS GML, which is not read; convert it to GeoTIFF first, as with "        \
    "jpgis-dem from PyPI: jpgis-dem xml2tif IN.xml dem.tif"
#define VECTOR_FILE                                                                                \
    "a vector file, not a raster; areas to cut go with --areas, and gdal_grid makes a raster of "  \
    "points with heights"
#define WEB_PAGE "not a raster but an HTML or XML page; the download may have failed"
#define NO_RASTER "not an elevation raster"

/// With the extension of what it holds: a.asc for a.asc.gz.
static const char *inner_name(const hg_source *source) {
    return source->is_packed ? source->path : source->name;
}

static void pass_over(hg_source *source, hg_topic topic, const char *reason) {
    hg_source_reject(source, HG_NOT_ELEVATION, reason);
    source->topic = topic;
}

void hg_refuse_unreadable(hg_source *source, const char *reason) {
    const bool is_raster = hg_is_raster_name(source->name) || hg_is_raster_name(inner_name(source));
    hg_source_reject(source, is_raster ? HG_DAMAGED : HG_NOT_ELEVATION, reason);
}

bool hg_is_tiff(const hg_head *head) {
    return hg_starts_with(head->bytes, "II*") || hg_starts_with(head->bytes, "II+") ||
           (hg_starts_with(head->bytes, "MM") && head->bytes[2] == '\0');
}

static bool is_markup(const hg_head *head) {
    return head->bytes[strspn(head->bytes, "\xEF\xBB\xBF \t\r\n")] == '<';
}

static bool is_japanese_grid(const hg_head *head) {
    const char *text = head->bytes;
    return is_markup(head) && strstr(text, "gml") &&
           (strstr(text, "<DEM>") || strstr(text, "<DEM "));
}

static bool is_error_page(const hg_head *head) {
    return is_markup(head) && (strcasestr(head->bytes, "<html") ||
                               strstr(head->bytes, "Exception") || strstr(head->bytes, "<Error"));
}

/// Some of GDAL's drivers would take any file beside a .hdr, so these never get there unasked.
static void reject_by_name(hg_source *source, const hg_head *head) {
    const char *name = inner_name(source);
    if (hg_is_vector_name(name)) {
        pass_over(source, HG_OTHER_DATA, VECTOR_FILE);
    } else if (hg_is_text_name(name) && head && is_error_page(head)) {
        pass_over(source, HG_OTHER_DATA, "an HTML or XML page, not a raster");
    } else if (hg_is_raster_part_name(name)) {
        pass_over(source, HG_CLUTTER, "no raster by itself, but read with the one of its name");
    } else if (hg_is_text_name(name) || hg_is_companion_name(name)) {
        pass_over(source, HG_CLUTTER, NO_RASTER);
    }
}

void hg_recognize(hg_source *source, const hg_head *head) {
    const char *table = NULL;
    if (head && (source->is_named || !hg_is_companion_name(inner_name(source)))) {
        const bool is_meant = source->is_named || hg_is_raster_name(inner_name(source));
        source->text_grid = hg_text_grid_find(source->path, source->label, head, is_meant, &table);
    }
    if (table) {
        pass_over(source, HG_OTHER_DATA, table);
    } else if (head && hg_starts_with(head->bytes, "LASF")) {
        pass_over(source, HG_MAYBE_HEIGHTS, POINT_CLOUD);
    } else if (head && is_japanese_grid(head)) {
        pass_over(source, HG_MAYBE_HEIGHTS, JAPANESE_GRID);
    } else if (!source->text_grid && !source->is_named) {
        reject_by_name(source, head);
    }
}

static void explain_text_grid(hg_source *source, const char *message) {
    const hg_text_fault fault = hg_text_grid_fault(source->text_grid);
    if (fault == HG_TEXT_BROKEN) {
        hg_source_reject(source, HG_DAMAGED, message);
    } else if (fault == HG_TEXT_DOUBTFUL) {
        hg_refuse_unreadable(source, message);
    } else {
        pass_over(source, HG_MAYBE_HEIGHTS, message);
    }
}

/// GDAL takes a GeoPackage for either, until it is opened.
static bool holds_features(const hg_source *source, const hg_head *head) {
    return hg_is_vector_name(inner_name(source)) || hg_starts_with(head->bytes, "SQLite format") ||
           strstr(head->bytes, "\"FeatureCollection\"");
}

static void explain_by_head(hg_source *source, const hg_head *head, const char *message) {
    char *reason = NULL;
    if (head->size == 0) {
        hg_refuse_unreadable(source,
                             source->is_remote && !source->is_packed
                                 ? "the server stalled or sent no data; it must serve ranges"
                                 : "the file is empty");
    } else if (holds_features(source, head)) {
        pass_over(source, HG_OTHER_DATA, VECTOR_FILE);
    } else if (is_markup(head) && !strstr(head->bytes, "<VRTDataset")) {
        hg_refuse_unreadable(source, WEB_PAGE);
    } else if (hg_starts_with(head->bytes, "-----BEGIN PGP")) { // these end in .asc too
        pass_over(source, HG_CLUTTER, NO_RASTER);
    } else if (hg_is_tiff(head)) {
        reason = hg_format("a damaged or cut-off TIFF (%s)", message);
    } else if (hg_is_archive_name(source->name)) {
        hg_refuse_unreadable(source, "not a readable archive; was the download cut off?");
    } else if (strstr(message, "not recognized as")) {
        hg_refuse_unreadable(source, "not a raster that GDAL reads, nor a text grid");
        source->topic = source->state == HG_DAMAGED ? HG_MAYBE_HEIGHTS : HG_OTHER_DATA;
    } else {
        reason = hg_format("not a raster that GDAL reads (%s)", message);
    }
    if (reason) {
        hg_refuse_unreadable(source, reason);
    }
    free(reason);
}

void hg_explain_failed_open(hg_source *source) {
    char *message = hg_copy_text(hg_gdal_message());
    hg_head head;
    hg_error error;
    if (source->text_grid) {
        explain_text_grid(source, message);
    } else if (hg_read_head(source->path, &head, &error)) {
        explain_by_head(source, &head, message);
    } else {
        hg_refuse_unreadable(source, error.message);
    }
    free(message);
}

const hg_source *hg_more_telling(const hg_source *best, const hg_source *other) {
    if (other->topic == HG_CLUTTER || !best) {
        return other->topic == HG_CLUTTER ? best : other;
    }
    const bool is_better =
        other->topic != best->topic ? other->topic < best->topic : other->state < best->state;
    return is_better ? other : best;
}
