// The files of a pyramid. Its index goes before any tile changes and comes back after the last,
// so a folder that has one is whole.
#pragma once

#include "common/format/pyramid.h"
#include "prep/write/product.h"

/// Makes the folder, and fails when nothing can be written there.
bool hg_prepare_pyramid_folder(const hg_pyramid *pyramid, hg_error *error);

/// Puts the marker in the index's place.
bool hg_mark_unfinished(const hg_pyramid *pyramid, hg_error *error);

bool hg_write_tile(const hg_pyramid *pyramid, hg_tile tile, hg_product *product, hg_error *error);

/// The colours of a coarser tile over hg_tile_pixels, for free(), from the photos of those under
/// it.
hg_cells *hg_join_photos(const hg_pyramid *pyramid, hg_tile tile, hg_error *error);

/// The sidecar inside a tile as a new JSON object, or NULL. It does not look for damage.
json_object *hg_tile_sidecar(const hg_pyramid *pyramid, hg_tile tile);

/// Removes the tiles that an earlier pyramid left, and writes the index unless it is there already.
bool hg_finish_pyramid(const hg_pyramid *pyramid, bool *has_changed, hg_error *error);

/// One level of a whole pyramid, which it borrows. It is quickest to read from north to south.
hg_raster *hg_pyramid_level(const hg_pyramid *pyramid, int level);
