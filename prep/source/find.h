// From the files, folders, zips and URLs that a user names to a list of candidate rasters.
#pragma once

#include "prep/source/source.h"

typedef struct {
    const char *path;
    hg_model model; ///< HG_MODEL_UNKNOWN unless the user stated it
} hg_input;

/// Appends to `sources`, in an order that does not depend on the file system. Opens no raster.
bool hg_find_sources(const hg_input *inputs, int count, hg_source_list *sources, hg_error *error);
