// The tiles of web maps, in EPSG:3857, and a map's heights at their pixels.
#pragma once

#include "common/raster/raster.h"
#include "prep/source/geo/crs.h"

enum { HG_WEB_TILE = 512, HG_WEB_TILE_PIXELS = HG_WEB_TILE * HG_WEB_TILE };

#define HG_WEB_EQUATOR_M (2 * HG_PI * 6378137)

typedef struct {
    int zoom, x, y;
} hg_web_tile;

/// Where a map lies among the tiles.
typedef struct {
    const hg_crs *crs, *degrees;
    hg_box box_deg; ///< across the 180th meridian, its `xmax` is over 180
    int max_zoom;   ///< the first whose pixels are nowhere larger than the cells
} hg_web_place;

/// Fails for a map that no web map can show.
bool hg_find_web_place(const hg_crs *crs, hg_lattice lattice, hg_rect cells, hg_web_place *place,
                       hg_error *error);

/// The box in pixels of that zoom, from the world's north-west corner; y grows to the south.
hg_box hg_web_pixels(const hg_web_place *place, int zoom);

/// The tiles that it touches. Columns may run past the last, and then go on at the first.
hg_rect hg_web_tiles(const hg_web_place *place, int zoom);

/// For the last zoom: bilinear between the cells' centres, and HG_NO_INPUT outside the map.
bool hg_sample_web_tile(const hg_web_place *place, const hg_raster *map, hg_web_tile tile,
                        float heights_m[HG_WEB_TILE_PIXELS], hg_error *error);
