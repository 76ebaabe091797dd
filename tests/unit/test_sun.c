#include "tests/unit/check.h"

#include "viewer/scene/moment.h"
#include "viewer/scene/sun.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

static double moment(const char *text) {
    double unix_s = 0;
    assert_true(hg_parse_moment(text, &unix_s, &(hg_error){0}));
    return unix_s;
}

/// The example in Reda and Andreas, Solar Position Algorithm for Solar Radiation Applications
/// (NREL).
TEST(the_sun_over_golden) {
    const double unix_s = moment("2003-10-17 12:30:30-07:00");
    const hg_sun sun = hg_sun_at(unix_s, (hg_bearings){-105.1786, 39.742476});
    assert_true(fabs(sun.azimuth_deg - 194.34024) < 0.03 &&
                fabs(90 - sun.altitude_deg - 50.11162) < 0.03);
    const hg_sun turned = hg_sun_at(unix_s, (hg_bearings){-105.1786, 39.742476, 170});
    assert_true(fabs(turned.azimuth_deg - 4.34024) < 0.03);
}

/// At a pole its altitude is its declination: 0 at an equinox, and the tilt of the earth at a
/// solstice.
TEST(the_sun_over_the_poles) {
    assert_true(fabs(hg_sun_at(moment("2024-03-20 03:06Z"), (hg_bearings){0, 90}).altitude_deg) <
                0.02);
    assert_true(fabs(hg_sun_at(moment("2024-12-21 09:20Z"), (hg_bearings){0, -90}).altitude_deg -
                     23.44) < 0.02);
}

TEST(moments_as_people_write_them) {
    static const char *const same[] = {"2026-06-21 17:00+02:00", "2026-06-21T15:00:00Z",
                                       "2026-6-21 9:30 -0530", "2026-06-21 17:00+2",
                                       "2026-06-21 17:00"};
    setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", true);
    tzset();
    for (size_t i = 0; i < sizeof same / sizeof *same; i++) {
        assert_true(moment(same[i]) == 1782054000);
    }
    static const char *const wrong[] = {"",
                                        "2026-06-21",
                                        "2026-02-30 12:00Z",
                                        "21-06-2026 12:00",
                                        "2026-06-21 24:00Z",
                                        "2026-06-21 12:00+",
                                        "2026-06-21 12:00 CET",
                                        "0026-06-21 12:00Z"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        assert_false(hg_parse_moment(wrong[i], &(double){0}, &(hg_error){0}));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_sun_over_golden),
                                       cmocka_unit_test(the_sun_over_the_poles),
                                       cmocka_unit_test(moments_as_people_write_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
