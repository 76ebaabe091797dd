// Area lists in any vector file that GDAL reads: a feature is an area, in the file's own CRS.
// A sheet without geometry, as in an .xlsx, is read like a CSV.
#pragma once

#include "prep/cli/area/area.h"

/// `crs` serves for layers that have none.
bool hg_read_vector_areas(const char *path, const hg_crs *crs, hg_area_list *areas,
                          hg_error *error);
