// Makes level 0 of a pyramid. The map is read in the chunks and the order of any other output, so
// that no block is filled twice, and the chunks are dealt out to the tiles that they touch.
#pragma once

#include "prep/cli/pyramid_tiles.h"

/// For the progress bar: the work for each cell of level 0, with that of the levels above it.
enum { HG_PYRAMID_EFFORT = HG_SCAN_EFFORT * 4 / 3 };

/// Does this shard's tiles, and so the coarser ones that have no other tile under them.
bool hg_scan_pyramid(hg_pyramid_work *work, int shard, int shard_count, hg_error *error);
