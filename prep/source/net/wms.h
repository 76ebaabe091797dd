// Aerial photos from a Web Map Service, version 1.3.0.
#pragma once

#include "prep/source/net/download.h"

/// Brings georeferenced JPEGs of the areas into the cache. Their pixels are the provider's times a
/// power of two, and no larger than the plan's cell unless the provider's are. Release the paths
/// whether or not this succeeds.
bool hg_download_photo(const hg_provider *provider, hg_download_plan plan, hg_text_list *paths,
                       hg_error *error);
