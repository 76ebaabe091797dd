#include "viewer/scene/sun.h"

#include "common/base/numeric.h"

#include <math.h>

#define J2000_UNIX_S 946728000.0
#define DAY_S 86400.0
enum { DAY_MIN = 1440 };

hg_sun hg_sun_at(double unix_s, hg_bearings place) {
    const double days = (unix_s - J2000_UNIX_S) / DAY_S;
    const double anomaly = hg_radians(357.528 + 0.9856003 * days);
    const double along_ecliptic =
        hg_radians(280.460 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly));
    const double obliquity = hg_radians(23.439 - 4e-7 * days);
    const double ascension = atan2(cos(obliquity) * sin(along_ecliptic), cos(along_ecliptic));
    const double declination = asin(sin(obliquity) * sin(along_ecliptic));
    const double sidereal_deg = 280.46061837 + 360.98564736629 * days;
    const double hour_angle = hg_radians(sidereal_deg + place.longitude_deg) - ascension;
    const double latitude = hg_radians(place.latitude_deg);
    const double east = -cos(declination) * sin(hour_angle);
    const double north =
        sin(declination) * cos(latitude) - cos(declination) * sin(latitude) * cos(hour_angle);
    const double up =
        sin(declination) * sin(latitude) + cos(declination) * cos(latitude) * cos(hour_angle);
    return (hg_sun){fmod(hg_degrees(atan2(east, north)) + place.north_deg + 720, 360),
                    hg_degrees(atan2(up, hypot(east, north)))};
}

int hg_noon_utc_min(double unix_s, hg_bearings place) {
    const double midnight_s = DAY_S * floor(unix_s / DAY_S);
    int noon_min = 0;
    for (int minute = 1; minute < DAY_MIN; minute++) {
        if (hg_sun_at(midnight_s + 60 * minute, place).altitude_deg >
            hg_sun_at(midnight_s + 60 * noon_min, place).altitude_deg) {
            noon_min = minute;
        }
    }
    return noon_min;
}
