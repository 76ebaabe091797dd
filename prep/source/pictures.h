// Georeferenced photos: found like any input, and read as colours.
#pragma once

#include "prep/source/find.h"

/// How a file's numbers become colours.
typedef struct HG_STAMPED {
    int bands[3];  ///< red, green and blue; thrice the same for grey and for a palette
    int mask_band; ///< 0 for none, -1 for GDAL's mask
    float nodata;  ///< a pixel with this in all bands is not covered, nor is a black one
    float white;
    bool has_palette;
} hg_colouring;

typedef struct {
    hg_source *source; ///< with its size, position, CRS, tiling and credit
    hg_colouring colouring;
    hg_box box;   ///< in the map's CRS
    double pixel; ///< its size in that CRS
} hg_picture;

/// All zero is an empty list. Earlier pictures lie on top.
typedef struct {
    hg_source_list sources;
    hg_picture *items;
    int count;
} hg_picture_list;

/// Adds files, folders, archives or URLs, each of which must hold a photo. Those without a CRS
/// take the map's, and those without a credit take `credit`, which may be NULL.
bool hg_add_pictures(hg_picture_list *list, const hg_text_list *paths, const char *credit,
                     const hg_crs *crs, hg_error *error);

/// Adds the photo that an earlier run wrote beside this heightmap, if it has one that fits.
void hg_add_own_picture(hg_picture_list *list, const hg_source *heightmap, const hg_crs *crs);

void hg_picture_list_free(hg_picture_list *list);

/// A raster of colours in the file's own rows and columns, with a pixel for each square of
/// `factor`.
hg_raster *hg_read_picture(const hg_picture *picture, int factor, hg_cache *cache);
