// Finds, in the heights of one tile, the values that stand for "no data" without a tag, and the
// cells that a resampler blended with them. Real ground cannot jump as far as these do.
#pragma once

#include "common/raster/cells.h"

typedef struct {
    float *heights_m; ///< NaN in the holes that are known
    int width, height;
    float cell_m;
} hg_tile;

typedef struct {
    float low_m, high_m; ///< the low one is the greater when nothing is measured
} hg_extremes;

hg_extremes hg_find_extremes(const hg_tile *tile);

/// False when the tile has too little relief to hold a void or a blend: a quick first test.
bool hg_may_hold_voids(hg_extremes extremes);

/// The lowest or highest value, when it lies far from all others; else NaN. Sets `*is_common`
/// when enough cells have it to rule out a spike.
float hg_find_void(const hg_tile *tile, hg_extremes all, bool *is_common);

/// True when many cells are 0, far below varied ground. That may be a void, or the sea.
bool hg_has_stray_zeros(const hg_tile *tile, hg_extremes extremes);

/// The largest step between neighbours, when the tile is too steep for ground in metres; else 0.
float hg_find_jumps(const hg_tile *tile);

/// For a tile that has one value throughout: true when that is too far from the file's `ground`,
/// or without any, when no water stands that high or low.
bool hg_lies_beyond(const hg_tile *tile, float value_m, hg_extremes ground);

/// Makes holes of the cells with that value.
void hg_clear_value(const hg_tile *tile, float value_m);

/// Makes holes of the cells that were mixed with a low void, or else a high one. False when there
/// are none.
bool hg_clear_blends(const hg_tile *tile, bool is_down);
