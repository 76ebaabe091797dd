// From the sides of outlines to polygons. A side turns square with the long walls around it, where
// that costs little; so a short one, which the cells hardly tell, follows its street.
#pragma once

#include "viewer/model/outlines.h"

enum { HG_GRAIN_CELLS = 16, HG_GRAIN_SIDE = HG_SITE / HG_GRAIN_CELLS + 2 };

/// The way that walls run in each part of the site, as sums over four times their angle.
typedef struct {
    float sums[HG_GRAIN_SIDE][HG_GRAIN_SIDE][2];
} hg_grain;

void hg_add_to_grain(hg_grain *grain, hg_sides sides);

/// It ends where the next starts.
typedef struct {
    float x, y;
    float way[2];
    int before, next;
    uint16_t key;
    bool is_owned;
} hg_edge;

typedef struct {
    hg_edge *items;
    int count;
} hg_edges;

/// Turns the sides. Free the items.
hg_edges hg_join_sides(hg_sides sides, const hg_grain *grain);
