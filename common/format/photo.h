// A heightmap's photo: a JPEG over exactly its box, north row first. Which pixels the photo covers
// follows after the image, in the way of GDAL; docs/format.md describes it.
#pragma once

#include "common/base/staged_file.h"
#include "common/raster/cells.h"

enum { HG_MAX_PHOTO_SIDE_PX = 16384, HG_MAX_PHOTO_PIXELS = 8192 * 8192, HG_QUICKEST_SHRINK = 8 };

/// A bit for each pixel, without gaps between rows; but GDAL wants as many bytes as if there were.
static inline size_t hg_cover_bytes(int width, int height) {
    return hg_at(0, height, (width + 7) / 8);
}

/// Sets the colours of whole rows, from several threads. Unlike elsewhere, `cover` is all or
/// nothing, and a pixel without any still has a colour to show.
typedef bool (*hg_photo_rows)(const void *context, const hg_cells *rows, hg_error *error);

typedef struct {
    int width, height;
    const char *heights_id; ///< of its heightmap
    hg_photo_rows rows;
    const void *context;
} hg_photo_source;

/// Sets the share of the pixels that are covered.
bool hg_write_photo(hg_staged_file *file, const hg_photo_source *source, double *covered,
                    hg_error *error);

/// Colours from (0, 0), as for hg_photo_rows, for free(); NULL when the file is damaged or names
/// another heightmap. `shrink` is 1, 2, 4 or 8, and sizes are rounded up. `heights_id` may be NULL.
hg_cells *hg_read_photo(const char *path, const char *heights_id, int shrink, hg_error *error);
hg_cells *hg_decode_photo(const uint8_t *bytes, size_t size, const char *heights_id, int shrink,
                          hg_error *error);
