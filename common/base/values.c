#include "common/base/values.h"

#include "common/base/limits.h"
#include "common/base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/// Scans the number in the first `length` bytes.
static bool scan_part(const char *text, size_t length, double *number) {
    char digits[128];
    if (length >= sizeof digits) {
        return false;
    }
    memcpy(digits, text, length);
    digits[length] = '\0';
    // strtod alone would also take hexadecimal, "nan" and "inf".
    if (strspn(digits, "0123456789+-.eE ") != length) {
        return false;
    }
    char *end = NULL;
    *number = strtod(digits, &end);
    return end != digits && end[strspn(end, " ")] == '\0' && isfinite(*number);
}

bool hg_scan_number(const char *text, double *number) {
    return scan_part(text, strlen(text), number);
}

bool hg_parse_number(const char *text, double low, double high, double *number, hg_error *error) {
    if (!hg_scan_number(text, number)) {
        return HG_MISUSE(error, "'%s' is not a number%s", text,
                         strchr(text, ',') ? "; use a decimal point" : "");
    }
    return (*number >= low && *number <= high) ||
           HG_MISUSE(error, "%s is outside the limits, %g to %g", text, low, high);
}

bool hg_parse_integer(const char *text, int low, int high, int *number, hg_error *error) {
    double value = 0;
    if (!hg_scan_number(text, &value) || value != floor(value) || value < low || value > high) {
        return HG_MISUSE(error, "'%s' is not a whole number from %d to %d", text, low, high);
    }
    *number = (int)value;
    return true;
}

bool hg_parse_numbers(const char *text, int count, double *numbers, hg_error *error) {
    const char *part = text;
    for (int i = 0; i < count; i++) {
        const size_t length = strcspn(part, ",");
        if (!scan_part(part, length, &numbers[i]) || (part[length] == ',') != (i < count - 1)) {
            return HG_MISUSE(error, "'%s' is not %d numbers with commas between them", text, count);
        }
        if (fabs(numbers[i]) > HG_MAX_COORDINATE) {
            return HG_MISUSE(error, "%g is past the limit of %g", numbers[i], HG_MAX_COORDINATE);
        }
        part += length + 1;
    }
    return true;
}

bool hg_parse_range(const char *text, double range_m[2], hg_error *error) {
    if (!hg_parse_numbers(text, 2, range_m, error)) {
        return false;
    }
    if (range_m[0] < -HG_MAX_HEIGHT_M || range_m[1] > HG_MAX_HEIGHT_M) {
        return HG_MISUSE(error, "'%s' is past the limit of %g m", text, HG_MAX_HEIGHT_M);
    }
    return range_m[1] - range_m[0] >= 1e-6 ||
           HG_MISUSE(error, "in '%s', MIN is not below MAX", text);
}

bool hg_parse_size(const char *text, double low, double high, double size[2], hg_error *error) {
    const size_t length = strcspn(text, "xX");
    const int count = text[length] ? 2 : 1;
    size[1] = 0;
    if (!scan_part(text, length, &size[0]) ||
        (count == 2 && !hg_scan_number(text + length + 1, &size[1]))) {
        return HG_MISUSE(error, "'%s' is not a size such as 1500 or 1500x1000", text);
    }
    for (int i = 0; i < count; i++) {
        if (size[i] < low || size[i] > high) {
            return HG_MISUSE(error, "%g is outside the limits, %g to %g", size[i], low, high);
        }
    }
    return true;
}

bool hg_parse_pixels(const char *text, int high, int size_px[2], hg_error *error) {
    double size[2];
    if (!hg_parse_size(text, 1, high, size, error)) {
        return false;
    }
    size_px[0] = (int)size[0];
    size_px[1] = (int)size[1];
    return (size_px[0] == size[0] && size_px[1] == size[1]) ||
           HG_MISUSE(error, "'%s' is not a whole number of pixels", text);
}

bool hg_parse_choice(const char *text, const char *const *choices, unsigned *choice,
                     hg_error *error) {
    for (unsigned i = 0; choices[i]; i++) {
        if (*text && strcasecmp(text, choices[i]) == 0) {
            *choice = i;
            return true;
        }
    }
    char *listed = NULL;
    for (int i = 0; choices[i]; i++) {
        hg_append_text(&listed, "%s%s", listed && *listed && *choices[i] ? ", " : "", choices[i]);
    }
    hg_set_error(error, HG_EXIT_USAGE, "'%s' is not one of: %s", text, listed);
    free(listed);
    return false;
}
