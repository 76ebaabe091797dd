// Finds the cell of a triangle that lies furthest from its plane.
#pragma once

#include "common/base/numeric.h"
#include "prep/write/mesh/delaunay.h"

enum { HG_SCAN_LANES = 8 };

/// A window of heights without holes. HG_SCAN_LANES floats past the last may be read.
typedef struct {
    const float *heights_m;
    int stride;
    hg_point last; ///< its south-east cell
} hg_patch_heights;

/// The part from cell `origin`, of at most so many steps each way.
static inline hg_patch_heights hg_part_of(hg_patch_heights map, hg_point origin, int side) {
    return (hg_patch_heights){map.heights_m + hg_at(origin.x, origin.y, map.stride),
                              map.stride,
                              {(uint16_t)hg_min(side, map.last.x - origin.x),
                               (uint16_t)hg_min(side, map.last.y - origin.y)}};
}

/// Narrows a row to where a weight, `value` at `left` and rising by `step`, is not negative.
static inline void hg_clip_row(int value, int step, int left, int row[2]) {
    if (step > 0) {
        row[0] = hg_max(row[0], left + hg_ceil_div(-value, step));
    } else if (step < 0) {
        row[1] = hg_min(row[1], left + hg_floor_div(value, -step));
    }
}

/// Returns the distance, and sets `*worst` unless that is 0. The corners never count, nor do the
/// outer `margin` cells of the patch.
float hg_scan_triangle(const hg_patch_heights *patch, const hg_point corners[3], int margin,
                       hg_point *worst);
