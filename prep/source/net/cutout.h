// Heights on their way into the cache. What is kept there is a plain GeoTIFF that states all that
// the source's description does, so that the rest of prep reads it like any input.
#pragma once

#include "prep/source/net/squares.h"

#include <gdal.h>

/// NULL unless it is such a file; then its edition's version, which the dataset owns.
const char *hg_downloaded_version(GDALDatasetH dataset);

/// A part of a square, of one edition.
typedef struct {
    const hg_provider *provider;
    const hg_edition *edition;
    hg_square square;
} hg_order;

/// Owns its values and texts.
typedef struct {
    float *values; ///< NaN is a hole
    int width, height;
    double affine[6], scale, offset;
    char *wkt, *unit; ///< NULL leaves each to the provider
    bool had_zeros;   ///< for its holes, without saying so
} hg_cutout;

/// GeoTIFF alone, and without a look for companions. NULL on failure.
GDALDatasetH hg_open_tiff(const char *path);

/// Refuses what is not heights in the square and CRS that were asked for.
bool hg_check_grid(const hg_order *order, GDALDatasetH dataset, hg_error *error);

/// The cells of the order's part, in a dataset that passed that check.
hg_rect hg_ordered_cells(const hg_order *order, GDALDatasetH dataset);

/// False when they do not decode. Release the cutout whether or not this succeeds.
bool hg_cutout_read(const hg_order *order, GDALDatasetH dataset, hg_cutout *cutout);

/// Likewise, from a file in the cache.
bool hg_cutout_load(const hg_order *order, const char *path, hg_cutout *cutout);

/// Writes the order's part of it, under that stem.
bool hg_cutout_save(const hg_order *order, const hg_cutout *cutout, const char *stem,
                    hg_error *error);

void hg_cutout_free(hg_cutout *cutout);

typedef struct {
    bool is_empty, had_zeros;
    double affine[6];
    bool has_open_edge; ///< a wide void enters the part, as where a survey ends
} hg_kept;

/// True when the order is in the cache and sound, if need be after cutting it from a larger part.
bool hg_find_kept(const hg_order *order, const char *stem, hg_kept *kept);
