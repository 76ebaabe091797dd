// Brings the heights of some areas into the cache.
#pragma once

#include "prep/source/net/squares.h"

/// Paths of plain GeoTIFFs, of which no two have a height for one place. They depend on what was
/// asked for, and not on what else the cache holds.
typedef struct {
    hg_text_list surface, terrain;
} hg_downloads;

typedef struct {
    const hg_wanted_area *areas;
    int area_count;
    double cell; ///< one of the provider's
    int max_km2; ///< see hg_square_cost_km2; what is cached does not count, nor do surroundings
} hg_download_plan;

/// Sets `*has_nothing` when it fails because the source has nothing there in those cells. Release
/// the paths whether or not this succeeds.
bool hg_download(const hg_provider *provider, hg_download_plan plan, hg_downloads *paths,
                 bool *has_nothing, hg_error *error);
void hg_downloads_free(hg_downloads *paths);
