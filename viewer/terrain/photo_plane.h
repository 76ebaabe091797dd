// The photo of a pyramid's tile, with its cover as alpha. Its maker reads the file, so that only
// the GPU holds it.
#pragma once

#include "viewer/terrain/plane_input.h"

enum { HG_PHOTO_SCALE = 2, HG_PHOTO_SIDE = HG_PHOTO_SCALE * HG_TILE };

void hg_make_photo(const hg_plane_input *input, void *texels);

/// No other tile changes it.
hg_rect hg_photo_reach(const hg_plane_settings *settings, hg_tile tile, int rise);
