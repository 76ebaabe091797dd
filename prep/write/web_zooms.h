// A map's heights at every zoom of a web map, with a height in every pixel.
//
// A lower zoom is the mean of the one above it. A pixel outside the input takes its height from the
// zoom below, so the ground runs on smoothly from the map's edge, and alike at every zoom.
#pragma once

#include "prep/write/mercator.h"

typedef struct hg_web_zooms hg_web_zooms;

/// Borrows all. The lower zooms wait in a nameless file in the folder of `beside`. NULL on failure.
/// With `is_level_outside`, pixels outside the input are 0 instead.
hg_web_zooms *hg_web_zooms_create(const hg_web_place *place, const hg_raster *map,
                                  bool is_level_outside, const char *beside, hg_error *error);

/// NULL is fine.
void hg_web_zooms_destroy(hg_web_zooms *zooms);

/// The tiles of a zoom that have a pixel inside the input. The caller frees them.
hg_web_tile *hg_list_web_tiles(const hg_web_zooms *zooms, int zoom, int *count);

/// On any thread, once for each of those, and after all of the zoom below.
bool hg_finish_web_tile(const hg_web_zooms *zooms, hg_web_tile tile,
                        float heights_m[HG_WEB_TILE_PIXELS], hg_error *error);
