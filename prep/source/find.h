// From the files, folders, archives and URLs that a user names to a list of candidate rasters.
#pragma once

#include "prep/source/source.h"

typedef struct {
    const char *path;
    hg_model model; ///< HG_MODEL_UNKNOWN unless the user stated it
} hg_input;

/// Appends to `sources`, in an order that does not depend on the file system. Reads no more of a
/// file than its start, but unpacks the archives that cannot be read in place.
bool hg_find_sources(const hg_input *inputs, int count, hg_source_list *sources, hg_error *error);
