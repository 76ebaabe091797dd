// Takes the tiles of level 0 as they come, from any thread, and makes each coarser tile as soon as
// those under it are there. A coarser tile is made from heights as their files hold them, so its
// bytes are the same whether those were at hand, kept by --resume or written by another shard.
#pragma once

#include "common/format/pyramid.h"
#include "prep/cli/pipeline.h"

#include <pthread.h>

typedef struct hg_tile_state hg_tile_state;

typedef struct {
    const hg_run *run;
    const hg_target *target;
    hg_pyramid planned; ///< the tiles that input may cover
    hg_pyramid found;   ///< those that it does, so far
    /// Tiles up to this level wait in memory for their neighbours; the others are read back.
    int held_levels;
    hg_raster *photo; ///< of all of level 0, or NULL

    pthread_mutex_t lock; ///< of `found` and all that follows
    hg_tile_state *states[HG_MAX_PYRAMID_LEVELS];
    hg_statistics statistics; ///< of level 0, in the cells of the target's frame
    int written, kept;
} hg_pyramid_work;

/// Plans the tiles, and writes nothing.
void hg_pyramid_work_open(const hg_run *run, const hg_target *target, hg_pyramid_work *work);
void hg_pyramid_work_close(hg_pyramid_work *work);

/// A tile of level 0 in the cells of the target's frame.
hg_rect hg_tile_in_frame(const hg_pyramid_work *work, hg_tile tile);

/// For --resume: takes a tile of level 0 as it is, when it is finished.
bool hg_keep_tile(hg_pyramid_work *work, hg_tile tile, bool *is_kept, hg_error *error);

/// Takes over the cells of a tile of level 0, which drew on the input within `reach`.
bool hg_add_tile(hg_pyramid_work *work, hg_tile tile, hg_cells *cells, hg_box reach,
                 hg_error *error);

/// After the last tile: completes the map in `found`. Fails when another run changed a tile.
bool hg_conclude_tiles(hg_pyramid_work *work, hg_error *error);
