#include "prep/source/net/pattern.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    int axis;
    double unit;       ///< negative for a number without its sign
    const char *sides; ///< instead of a number: a letter for from 0 up, and one for below 0
} field;

static const field fields[] = {
    {"x", 0, 1},    {"y", 1, 1},        {"x_km", 0, 1000},  {"y_km", 1, 1000},  {"lon", 0, -1},
    {"lat", 1, -1}, {"EW", 0, 0, "EW"}, {"NS", 1, 0, "NS"}, {"ew", 0, 0, "ew"}, {"ns", 1, 0, "ns"}};

/// Reads "{name}" or "{name:0N}", and moves past it. NULL for anything else.
static const field *read_field(const char **at, int *digits) {
    const char *name = *at + 1;
    const size_t length = strcspn(name, ":}");
    const char *end = name + length;
    const bool is_padded = hg_starts_with(end, ":0") && isdigit((unsigned char)end[2]);
    *digits = is_padded ? end[2] - '0' : 0;
    end += is_padded ? strlen(":0N") : 0;
    for (size_t i = 0; *end == '}' && i < HG_COUNT(fields); i++) {
        if (strlen(fields[i].name) == length && hg_starts_with(name, fields[i].name)) {
            *at = end + 1;
            return &fields[i];
        }
    }
    return NULL;
}

bool hg_check_pattern(const char *pattern, hg_error *error) {
    bool has_axis[2] = {false, false};
    for (const char *at = strchr(pattern, '{'); at; at = strchr(at, '{')) {
        int digits = 0;
        const field *f = read_field(&at, &digits);
        if (!f) {
            return HG_FAIL(error,
                           "'%.*s' is none of {x}, {y}, {x_km}, {y_km}, {lon}, {lat}, {EW}, {NS}, "
                           "{ew} and {ns}, or {year} with \"from_year\"; {x:06} pads with zeros",
                           (int)strcspn(at, "}") + 1, at);
        }
        has_axis[f->axis] |= !f->sides;
    }
    return (has_axis[0] && has_axis[1]) ||
           HG_FAIL(error, "'%s' must hold the corner of a square, such as {x} and {y}", pattern);
}

char *hg_fill_pattern(const char *pattern, double x, double y) {
    char *name = hg_copy_text("");
    for (const char *at = pattern; *at;) {
        int digits = 0;
        const field *f = *at == '{' ? read_field(&at, &digits) : NULL;
        const double value = f && f->axis == 1 ? y : x;
        if (!f) {
            hg_append_text(&name, "%c", *at++);
        } else if (f->sides) {
            hg_append_text(&name, "%c", f->sides[value < 0]);
        } else {
            hg_append_text(&name, "%0*.12g", digits, f->unit < 0 ? fabs(value) : value / f->unit);
        }
    }
    return name;
}
