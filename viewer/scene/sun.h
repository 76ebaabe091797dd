// Where the sun stands, by the low-precision formulas of the Astronomical Almanac. From 1950 to
// 2050 they are good to 0.01 degree.
#pragma once

#include "common/format/sidecar.h"

typedef struct {
    double azimuth_deg;  ///< clockwise from the top of the map
    double altitude_deg; ///< without refraction, which is under 0.1 degree from 10 degrees up
} hg_sun;

hg_sun hg_sun_at(double unix_s, hg_bearings place);

/// The minute of that day in UTC at which the sun stands highest.
int hg_noon_utc_min(double unix_s, hg_bearings place);
