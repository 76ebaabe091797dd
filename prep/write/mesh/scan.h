// Finds the cell of a triangle that lies furthest from its plane.
#pragma once

#include "prep/write/mesh/delaunay.h"

enum { HG_SCAN_LANES = 8 };

/// A window of heights without holes. HG_SCAN_LANES floats past the last may be read.
typedef struct {
    const float *heights_m;
    int stride;
    hg_point last; ///< its south-east cell
} hg_patch_heights;

/// Returns the distance, and sets `*worst` unless that is 0. The corners never count, nor do the
/// outer `margin` cells of the patch.
float hg_scan_triangle(const hg_patch_heights *patch, const hg_point corners[3], int margin,
                       hg_point *worst);
