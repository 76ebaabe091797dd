// The squares of a source that some areas need, and the part of each.
#pragma once

#include "common/raster/grid.h"
#include "prep/source/net/provider.h"

enum { HG_SQUARE_STEPS = 100 }; ///< parts are measured in these
#define HG_WHOLE_SQUARE ((hg_rect){0, 0, HG_SQUARE_STEPS, HG_SQUARE_STEPS})

/// In the source's CRS.
typedef struct {
    hg_box box;
    hg_box surroundings; ///< the box, with what else shapes the heights in it
} hg_wanted_area;

typedef struct {
    hg_box box;
    hg_rect part;   ///< from its north-west corner
    bool is_needed; ///< it lies under an area, and not just around one
} hg_square;

typedef struct {
    hg_square *items; ///< the needed ones first, and then from north-west to south-east
    int count;
    double needed; ///< past HG_MAX_OUTPUTS it is what was counted so far, and the list is cut short
} hg_square_list;

/// Of that `side`, and within the provider's extent. The caller frees the items.
hg_square_list hg_list_squares(const hg_provider *provider, double side,
                               const hg_wanted_area *areas, int area_count);

bool hg_is_whole_square(hg_rect part);
hg_box hg_part_box(hg_square square);

/// The cells of a north-up grid that belong to the part; at least one. Where the part ends with its
/// square they go on to the grid's edge, as tiles may reach a little past their squares.
hg_rect hg_part_cells(hg_square square, const double affine[6], int width, int height);
