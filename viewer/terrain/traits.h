// What shading needs to know of the ground around each 2 x 2 cells. It holds for any view and sun.
//   red, green  the way that a wall here faces, around the middle value
//   blue        how much of the sky is open
//   alpha       over the middle value where it looks like foliage, for maps without classes
#pragma once

#include "viewer/terrain/plane_input.h"

enum { HG_TRAITS_SIDE = HG_SLOT / 2 };

void hg_make_traits(const hg_plane_input *input, void *texels);

/// Makes a tree of each cell without a class that looks like one. Coarser levels cannot tell.
void hg_guess_trees(const hg_plane_input *input, uint8_t *classes);
