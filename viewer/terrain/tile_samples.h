// One tile in memory, on the scale of the whole map. Once it is filled it does not change, so any
// thread may read it.
#pragma once

#include "viewer/model/site.h"

enum { HG_TILE = HG_PYRAMID_TILE };

/// A bit for each kind.
typedef unsigned hg_kinds;

typedef struct {
    hg_tile tile;
    hg_rect rect; ///< in the cells of its level
    int users;    ///< counted by the field
    uint16_t lowest, highest;
    hg_kinds kinds_seen;
    uint16_t *samples; ///< north row first; the map's range spans 0 to 65535
    uint8_t *kinds;
} hg_tile_samples;

static inline bool hg_is_same_tile(hg_tile a, hg_tile b) {
    return a.level == b.level && a.x == b.x && a.y == b.y;
}

/// Its full square in cells of level 0, also past the map's edge.
static inline hg_rect hg_tile_square(hg_tile tile) {
    const int side = HG_TILE << tile.level;
    return (hg_rect){tile.x * side, tile.y * side, side, side};
}

/// One block, for free().
hg_tile_samples *hg_tile_samples_create(const hg_pyramid *pyramid, hg_tile tile);

/// Takes the rows of `cells` that cross the tile, each of which must span it.
void hg_tile_samples_fill(hg_tile_samples *samples, const hg_pyramid *pyramid,
                          const hg_cells *cells);

/// Back to heights, marks and classes, for free().
hg_cells *hg_tile_samples_restore(const hg_tile_samples *samples, const hg_pyramid *pyramid);

/// From the pyramid's folder, on any thread. NULL when the file is of no use.
hg_tile_samples *hg_tile_samples_read(const hg_pyramid *pyramid, hg_tile tile, hg_error *error);
