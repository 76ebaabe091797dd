#include "viewer/scene/sun.h"

#include "common/base/numeric.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

#define J2000_UNIX_S 946728000.0
#define DAY_S 86400.0
enum { FIRST_YEAR = 1800, LAST_YEAR = 2200, LARGEST_OFFSET_H = 14, DAY_MIN = 1440 };

/// Moves past one of the `before` letters, if there are any, and a number of so many digits.
static bool take(const char **text, const char *before, int least_digits, int most_digits,
                 int *number) {
    const char *at = *text;
    if (*before && (!*at || !strchr(before, *at++))) {
        return false;
    }
    int value = 0;
    int digits = 0;
    for (; digits < most_digits && isdigit((unsigned char)*at); digits++) {
        value = 10 * value + *at++ - '0';
    }
    if (digits >= least_digits) {
        *text = at;
        *number = value;
    }
    return digits >= least_digits;
}

/// False for text that is no offset.
static bool take_offset(const char **text, int *offset_s) {
    const int sign = **text == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    if (**text == 'Z') {
        ++*text;
    } else if (!take(text, "+-", 1, 2, &hours)) {
        return false;
    } else if (!take(text, ":", 2, 2, &minutes)) {
        take(text, "", 2, 2, &minutes);
    }
    *offset_s = sign * 60 * (60 * hours + minutes);
    return hours <= LARGEST_OFFSET_H && minutes < 60;
}

bool hg_parse_moment(const char *text, double *unix_s, hg_error *error) {
    const char *at = text;
    int year = 0;
    int month = 0;
    struct tm given = {.tm_isdst = -1};
    bool ok = take(&at, "", 4, 4, &year) && take(&at, "-", 1, 2, &month) &&
              take(&at, "-", 1, 2, &given.tm_mday) && take(&at, " T", 1, 2, &given.tm_hour) &&
              take(&at, ":", 2, 2, &given.tm_min);
    take(&at, ":", 2, 2, &given.tm_sec);
    at += strspn(at, " ");
    const bool is_local = !*at;
    int offset_s = 0;
    ok = ok && (is_local || take_offset(&at, &offset_s)) && !*at;
    given.tm_year = year - 1900;
    given.tm_mon = month - 1;
    struct tm normal = given;
    *unix_s = (double)timegm(&normal) - offset_s;
    if (!ok || normal.tm_mon != given.tm_mon || normal.tm_mday != given.tm_mday ||
        normal.tm_hour != given.tm_hour || normal.tm_min != given.tm_min) {
        return HG_MISUSE(error, "'%s' is no date and time like 2026-06-21 17:00+02:00", text);
    }
    *unix_s = is_local ? (double)mktime(&given) : *unix_s;
    return (year >= FIRST_YEAR && year <= LAST_YEAR) ||
           HG_MISUSE(error, "'%s': the year must be from %d to %d", text, FIRST_YEAR, LAST_YEAR);
}

bool hg_states_zone(const char *moment) {
    return strpbrk(strchr(moment, ':'), "Z+-") != NULL;
}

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
