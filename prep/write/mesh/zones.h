// A map whose cells are of several classes, or partly outside. Its mesh follows the borders.
#pragma once

#include "common/raster/cells.h"

enum { HG_DEPTH_STEPS = 64 }; ///< in a cell

/// Borrows the heights and classes.
typedef struct {
    int width, height;
    float cell_m;
    float range_m[2];
    const float *heights_m;
    const uint8_t *classes; ///< HG_CLASS_NONE is outside
    /// A bit for each class that a triangle over this cell may have: its own, and that of a
    /// neighbour that overrules it. So a house has its walls down to the street's cells.
    uint8_t *accepted; ///< HG_SCAN_LANES past the last may be read
    /// How far within the outline each cell's centre lies, up to two cells; negative outside, and
    /// never 0. NULL when no cell is outside.
    int8_t *depths;
    float slack; ///< how far the mesh's rim may stray from that outline, as a depth
} hg_zones;

void hg_find_accepted(hg_zones *zones);
void hg_zones_free(hg_zones *zones);

static inline bool hg_is_inside(const hg_zones *zones, int x, int y) {
    return zones->classes[hg_at(x, y, zones->width)] != HG_CLASS_NONE;
}
