// A look at a few patches of a source, to check what its name says.
#pragma once

#include "prep/source/source.h"

/// True when its cells are a handful of small whole numbers, as a mask's are.
bool hg_holds_codes(hg_source *source);

/// True unless they show the same heights, or hardly share a measured cell.
bool hg_sources_differ(hg_source *a, hg_source *b);

/// True when they hold the same heights, as far as cells of different sizes can.
bool hg_sources_agree(hg_source *a, hg_source *b);

/// True when `newer` measured most of what `older` did, and it is the same kind of thing.
bool hg_is_resurveyed(hg_source *older, hg_source *newer);

/// Of two sources of one place, the one that stands above the other as a surface does above its
/// terrain: the same on open ground, higher in places, and nowhere lower. NULL when neither does.
hg_source *hg_find_upper(hg_source *a, hg_source *b);

/// Decodes the patches, so that what is wrong with their cells is found and said.
void hg_try_source(hg_source *source);
