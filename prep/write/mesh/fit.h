// How well a triangle fits a map with zones. Besides its heights, it must cover just the cells
// that are inside, keep to the outline, and be of one class.
#pragma once

#include "prep/write/mesh/scan.h"
#include "prep/write/mesh/zones.h"

/// The least flaw of a triangle that has a cell on the wrong side of the outline: more than any
/// error, so that a budget goes there first.
#define HG_MISSED_CELL_M 1e9F

typedef struct {
    hg_point worst; ///< the cell to insert, for the error or the flaw, whichever is to be mended
    float error_m;
    float flaw_m; ///< the error that would be as bad; 0 for none, or none that can be mended
} hg_fit;

typedef struct {
    const hg_zones *zones;
    hg_point origin; ///< of the patch
    int margin;
    double max_error_m;
    bool has_budget; ///< so it matters whether a flaw or too large an error is worse
} hg_fitting;

/// Like hg_scan_triangle, for a patch of the zones, if there are any.
void hg_fit_triangle(const hg_fitting *fitting, const hg_patch_heights *patch,
                     const hg_point corners[3], hg_fit *fit);

/// The corners are cells of the whole map, of which one at least is inside, in hg_turn's order.
/// With `is_flawless` they alone mostly tell.
hg_class hg_class_of_triangle(const hg_zones *zones, const hg_point corners[3], bool is_flawless);
