// A GeoJSON file with the outline and file name of every tile.
#pragma once

#include "prep/cli/pipeline.h"

/// Lists the tiles of all shards, so that each shard writes the same bytes.
bool hg_write_tile_index(const hg_run *run, hg_error *error);

/// Of files that are named like tiles of this run, and are none. They are not ours to remove.
void hg_warn_of_old_tiles(const hg_run *run);
