// The outputs of a run: one, one for each area, or one for each tile.
#pragma once

#include "prep/cli/frame.h"
#include "prep/cli/job.h"

typedef struct {
    char *path;
    char *preview;       ///< or NULL
    const hg_area *area; ///< NULL for all of the input, and for tiles
    char *problem;       ///< why it cannot be made, or NULL
    hg_frame frame;
    const hg_polygons *clip; ///< or NULL
    double cell_m[2];
    int tile_x, tile_y;
} hg_target;

typedef struct {
    hg_target *items; ///< as listed, or tiles row by row
    int count;
    hg_frame region; ///< what the tiles cover together
} hg_target_list;

/// Release the list whether or not this succeeds.
bool hg_plan_targets(const hg_job *job, hg_target_list *targets, hg_error *error);
void hg_target_list_free(hg_target_list *targets);

/// How many of its cells the clip keeps, counted until there are `enough`.
size_t hg_count_kept(const hg_job *job, const hg_target *target, size_t enough);

/// The cells of all tiles, counted from this one's north-west corner. Without tiles, its own.
hg_rect hg_world_around(const hg_target_list *targets, const hg_target *target);

/// This shard's targets, in an order that keeps neighbours together. The caller frees the indices.
int *hg_order_targets(const hg_target_list *targets, int shard, int shard_count, int *count);
