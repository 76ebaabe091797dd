// cmocka with the headers that it needs first.
#pragma once

#include "tests/support/no_services.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)

#define ASSERT_NEAR(value, expected, tolerance)                                                    \
    assert_near((double)(value), (expected), (tolerance), #value)

static inline void assert_near(double value, double expected, double tolerance, const char *what) {
    if (!(fabs(value - expected) <= tolerance)) {
        fail_msg("%s is %.9g, not %.9g", what, value, expected);
    }
}
