// Where the sun stands, by the low-precision formulas of the Astronomical Almanac. From 1950 to
// 2050 they are good to 0.01 degree.
#pragma once

#include "common/format/sidecar.h"

/// From "2026-06-21 17:00+02:00", with a T or seconds if you like, to seconds since 1970. Without
/// an offset or a Z, the time is this computer's. Failure is a wrong call.
bool hg_parse_moment(const char *text, double *unix_s, hg_error *error);

/// Of a text that parses.
bool hg_states_zone(const char *moment);

typedef struct {
    double azimuth_deg;  ///< clockwise from the top of the map
    double altitude_deg; ///< without refraction, which is under 0.1 degree from 10 degrees up
} hg_sun;

hg_sun hg_sun_at(double unix_s, hg_bearings place);

/// The minute of that day in UTC at which the sun stands highest.
int hg_noon_utc_min(double unix_s, hg_bearings place);
