#include "viewer/scene/moment.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

enum { FIRST_YEAR = 1800, LAST_YEAR = 2200, LARGEST_OFFSET_H = 14 };

/// Moves past one of the `before` letters, if there are any, and a number of so many digits.
static bool take(const char **text, const char *before, int least_digits, int most_digits,
                 int *number) {
    const char *at = *text;
    if (*before && (!*at || !strchr(before, *at))) {
        return false;
    }
    at += *before != '\0';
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
