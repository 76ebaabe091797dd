// The connected regions of a mask, as runs along its rows.
#pragma once

#include <stdint.h>

/// Cells `from` up to `to` of row `y`.
typedef struct {
    int16_t y, from, to;
} hg_stretch;

typedef struct {
    int count, run_count;
    hg_stretch *runs; ///< in reading order
    int *region_of;   ///< by run; regions are numbered in the order of their first runs
} hg_regions;

/// Of the cells that are 1, where all others are 0. Corners do not connect.
hg_regions hg_find_regions(const uint8_t *mask, int width, int height);
void hg_regions_free(hg_regions *regions);
