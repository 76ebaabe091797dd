// For each cell of a tile, the sample below which a point there is in shadow.
//
// A sweep away from the sun carries the shadow's height along parallel lines. The lines keep their
// own heights, and are blended only when a cell is written, so a long shadow does not fade. They
// are the same lines for all tiles of a level, and each tile follows them back toward the sun for
// as far as anything could shade it. So tiles are made alone, in any order, and yet agree.
// viewer/web/shadows.js does the same in the browser.
#pragma once

#include "viewer/terrain/plane_input.h"

void hg_make_shadows(const hg_plane_input *input, void *texels);

/// The cells of level 0 from which something `rise` samples high could shade a tile.
hg_rect hg_shadow_reach(const hg_plane_settings *settings, hg_tile tile, int rise);
