// Decides from its size and its rim what a hole in the surface model is. docs/fill.md gives the
// rules in words.
#pragma once

#include "prep/stage/fill/measures.h"

typedef enum {
    HG_HOLE_GAP,    ///< takes after the roofs or streets beside it; the default
    HG_HOLE_WATER,  ///< level, at `height_m`
    HG_HOLE_GROUND, ///< bare terrain, such as the street in a wall's scan shadow
    HG_HOLE_STREET, ///< the same without a terrain model: a gap that stays near `height_m`
    HG_HOLE_SMOOTH, ///< a spline through the surface around it
    HG_HOLE_ROOF,   ///< a gap whose middle is out of sight of its rim, and lies at `height_m`
} hg_hole_kind;

typedef struct {
    hg_hole_kind kind;
    float height_m;
    bool is_sea; ///< water whose level is known, whatever its banks say
} hg_verdict;

/// Holes of fewer cells are always gaps.
int hg_smallest_judged_cells(hg_hole_rules rules);

/// A hole that is large and wide enough to be worth following along a coast.
bool hg_may_be_sea(const hg_hole *hole, hg_hole_rules rules);

/// A coast with cliffs has no level rim. But it comes down to the sea somewhere, and the land
/// behind it does not fall away.
bool hg_is_sea(const hg_hole *hole, hg_hole_rules rules);

/// A hole that the input's edge bounds for a good part, like the outside of a clipped area.
bool hg_lies_along_edge(const hg_hole *hole);

hg_verdict hg_judge_hole(const hg_hole *hole, hg_hole_rules rules);
