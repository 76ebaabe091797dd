// The first stage: a source in metres, with NaN for every kind of hole.
#pragma once

#include "prep/source/source.h"

/// Borrows the source, whose cells are `rect` of the lattice, and lie in `box` of the output's CRS.
/// Decoded tiles wait in `cache`.
hg_raster *hg_decode(hg_source *source, hg_box box, hg_lattice lattice, hg_rect rect,
                     hg_cache *cache);
