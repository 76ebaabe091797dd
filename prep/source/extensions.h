// What a file's extension says about its format.
#pragma once

#include <stdbool.h>

/// Metadata, overviews, point clouds and the like, which lie between tiles.
bool hg_is_companion_name(const char *file_name);

/// A file with such a name that does not open is damaged, and not just something else.
bool hg_is_raster_name(const char *file_name);
