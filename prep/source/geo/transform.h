// Points and boxes between CRSs, through PROJ, from any thread. x is always easting or longitude.
#pragma once

#include "common/format/sidecar.h"
#include "prep/source/geo/crs.h"

/// In place. A point that has no place in `to` becomes infinite.
bool hg_transform_points(const hg_crs *from, const hg_crs *to, int count, double *x, double *y,
                         hg_error *error);

/// The smallest box that holds all of `box`, whose edges may curve. One that spans the 180th
/// meridian fails, and leaves `xmin` above `xmax`.
bool hg_transform_box(const hg_crs *from, const hg_crs *to, hg_box box, hg_box *result,
                      hg_error *error);

/// Metres on the ground per unit of x and of y, at a point. Where the map's own scale is true to
/// within a percent, that is simply its unit. An unknown CRS counts as metres.
bool hg_ground_scale(const hg_crs *crs, double x, double y, double scale_m[2], hg_error *error);

/// True when a point lies far outside the area that the CRS is meant for.
bool hg_is_far_from_home(const hg_crs *crs, double x, double y);

/// Of a point, to a thousandth of a degree in the CRS's own datum. False when it is no place on
/// earth.
bool hg_find_bearings(const hg_crs *crs, double x, double y, hg_bearings *bearings);

/// The UTM zone, or polar grid, that holds a point; on another body, a projection like it.
const hg_crs *hg_local_utm(const hg_crs *crs, double x, double y, hg_error *error);

void hg_transform_free_all(void);
