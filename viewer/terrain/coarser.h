// Coarser tiles that the viewer makes by itself, by the same rule as prep.
#pragma once

#include "viewer/terrain/field.h"

/// Gives a single heightmap of more than so many tiles its coarser levels. False for any other.
bool hg_add_coarser_levels(hg_field *field, int most_tiles);

/// From those of its four children that are in memory, on any thread. The rest is outside.
hg_tile_samples *hg_join_children(const hg_field *field, hg_tile tile);

/// True when its cells are fine enough to tell trees by their roughness.
bool hg_can_guess_trees(const hg_field *field);
