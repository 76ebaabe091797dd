// The town as an airborne laser sees it, and as it really is.
#pragma once

#include <stdint.h>

#define HG_CELL_M 0.5

typedef enum {
    HG_SCANNED_SURFACE,
    HG_SCANNED_TERRAIN,
    HG_TRUE_SURFACE,
    HG_TRUE_TERRAIN,
    HG_TRUE_COVER,
    HG_TRUE_CLASSES, ///< in the codes of --classes
    HG_PLANE_COUNT
} hg_plane;

typedef struct {
    int west, south, width, height; ///< in cells from the town's south-west corner
    float *planes[HG_PLANE_COUNT];  ///< north row first; FLT_MAX where the laser got nothing
} hg_scan;

/// Fills the planes.
void hg_scan_town(uint32_t seed, const hg_scan *scan);
