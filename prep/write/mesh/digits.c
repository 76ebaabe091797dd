#include "prep/write/mesh/digits.h"

#include <math.h>

enum { DECIMALS = 6, MILLION = 1000000 };

/// `digits` is the least number of them.
static char *put_digits(char *at, uint64_t value, int digits) {
    char reversed[HG_LONGEST_NUMBER];
    int count = 0;
    while (value > 0 || count < digits) {
        reversed[count++] = (char)('0' + value % 10);
        value /= 10;
    }
    while (count > 0) {
        *at++ = reversed[--count];
    }
    return at;
}

char *hg_put_whole(char *at, uint64_t value) {
    return put_digits(at, value, 1);
}

char *hg_put_coordinate(char *at, float value) {
    const uint64_t millionths = (uint64_t)llround(fabs((double)value) * MILLION);
    if (value < 0 && millionths > 0) {
        *at++ = '-';
    }
    at = put_digits(at, millionths / MILLION, 1);
    if (millionths % MILLION > 0) {
        *at++ = '.';
        at = put_digits(at, millionths % MILLION, DECIMALS);
        while (at[-1] == '0') {
            at--;
        }
    }
    return at;
}
