// Brings the kilometre squares under some boxes into the cache, a few at a time.
#pragma once

#include "common/base/text.h"
#include "common/raster/box.h"

typedef struct {
    hg_text_list surface, terrain;
} hg_downloads;

/// `boxes` are in EPSG:28992. Refuses to fetch more than `max_km2` squares that are not cached.
/// Release the paths whether or not this succeeds.
bool hg_download(const hg_box *boxes, int count, int max_km2, hg_downloads *paths, hg_error *error);
void hg_downloads_free(hg_downloads *paths);
