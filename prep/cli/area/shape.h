// The polygons of areas, to clip to: repaired, joined, and moved into the output's CRS.
#pragma once

#include "prep/cli/area/area.h"

/// Takes over an OGRGeometryH, which may be NULL, and sets the area's box, hull or problem by it.
void hg_take_shape(hg_area *area, void *geometry);

/// Leaves valid polygons as the area's shape, with a warning if that took a repair; else sets its
/// problem. A box counts as a polygon, and so does a closed line. A point stays as it is.
void hg_repair_shape(hg_area *area);

/// Repairs the parts, which came from the file `path`, and makes one area of them.
bool hg_join_shapes(hg_area_list *parts, const char *path, hg_area *whole, hg_error *error);

/// Sets `kept` from a shape that is repaired.
bool hg_place_shape(hg_area *area, const hg_crs *crs, hg_error *error);
