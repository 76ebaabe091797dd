// The first stage: a source in metres, with NaN for every kind of hole.
#pragma once

#include "prep/source/placement.h"

/// Borrows the source, whose cells are `rect` of the lattice. Decoded tiles wait in `cache`.
hg_raster *hg_decode(const hg_placed *placed, hg_lattice lattice, hg_rect rect, hg_cache *cache);
