// The next coarser level of a map, for looking at from afar.
//
// A cell is the mean of the four under it, so nothing moves or swells, and it has the class and
// mark that most of them have. Means alone would wear a tower down to a stump, so a cell keeps its
// highest point when that stands well above its surroundings and no mean beside it comes as high.
#pragma once

#include "common/raster/cells.h"

/// The cells of the next level over `fine`, which starts at an even column and row.
static inline hg_rect hg_rect_halved(hg_rect fine) {
    return (hg_rect){fine.x / 2, fine.y / 2, (fine.width + 1) / 2, (fine.height + 1) / 2};
}

/// Sets those cells of `coarse`, which may hold more. Both have heights and marks; classes are
/// optional. `cell_m` is the size of a fine cell. Nothing beyond `fine` is looked at, so a pyramid
/// is halved a tile at a time.
void hg_halve(const hg_cells *fine, float cell_m, const hg_cells *coarse);
