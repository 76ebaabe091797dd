// All sources of one model as a single raster on the working cells. Sources that line up with
// those cells are read as they are; only the others are warped.
#pragma once

#include "prep/source/placement.h"
#include "prep/stage/mosaic.h"

typedef struct hg_layer hg_layer;

typedef enum { HG_LAYER_HEIGHTS, HG_LAYER_MARKS } hg_layer_content;

/// NULL when no source has such content. Borrows all that it is given.
hg_layer *hg_layer_create(const hg_placement *placement, const hg_placed_list *sources,
                          hg_layer_content content, hg_tile_cache *tiles);
void hg_layer_destroy(hg_layer *layer);

/// True when it has cells exactly where its sources' boxes are, as nothing is warped.
bool hg_layer_is_plain(const hg_layer *layer);

/// NULL for NULL.
const hg_reader *hg_layer_reader(const hg_layer *layer);
