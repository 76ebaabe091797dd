// Where the outline runs between the cells that are inside and those that are not: along the
// polygons that they were clipped to, and elsewhere along a smoothed edge of the cells themselves.
#pragma once

#include "prep/stage/polygons.h"
#include "prep/write/mesh/zones.h"

/// Sets the depths and slack. The zones are the cells `rect` of the lattice. `clip` may be NULL.
void hg_find_depths(hg_zones *zones, const hg_polygons *clip, hg_lattice lattice, hg_rect rect);
