// Stands in for a tile that a source leaves out because it is all sea.
#pragma once

#include "prep/source/net/search.h"

/// Gives a missing square heights of 0, on the cells of the found one nearest to its latitude.
bool hg_make_sea(const hg_search *search, const hg_square_search *all, int count,
                 hg_square_search *s, hg_error *error);
