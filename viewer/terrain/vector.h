// Points and directions in doubles, which cglm lacks. x is east, y north and z up.
#pragma once

#include <math.h>

typedef struct {
    double x, y, z;
} hg_vector;

/// a + b * factor
static inline hg_vector hg_along(hg_vector a, hg_vector b, double factor) {
    return (hg_vector){a.x + b.x * factor, a.y + b.y * factor, a.z + b.z * factor};
}

static inline hg_vector hg_scaled(hg_vector a, double factor) {
    return (hg_vector){a.x * factor, a.y * factor, a.z * factor};
}

static inline hg_vector hg_minus(hg_vector a, hg_vector b) {
    return hg_along(a, b, -1);
}

static inline double hg_dot(hg_vector a, hg_vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline double hg_length(hg_vector a) {
    return sqrt(hg_dot(a, a));
}

typedef struct {
    hg_vector origin, direction;
} hg_ray;

/// Into 0 up to 360.
static inline double hg_wrap_degrees(double angle_deg) {
    return angle_deg - 360 * floor(angle_deg / 360);
}
