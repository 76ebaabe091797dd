// Reads all of a raster on all threads, in an order that keeps the stages' caches small, and sums
// it up.
#pragma once

#include "common/raster/resample.h"

enum {
    /// Work goes down strips of at most this many working cells, so that the rows of decoded tiles
    /// that must stay in memory do not grow with the area.
    HG_STRIP_CELLS = 12288,
    /// For the progress bar: making a cell counts this many times as much as writing it.
    HG_SCAN_EFFORT = 6,
};

enum { HG_LEVEL_M = 4, HG_LEVELS = 5120 }; ///< bands of height, as many below 0 as above

typedef struct {
    float min_m, max_m;            ///< of the cells inside the input
    uint64_t cells[HG_MARK_COUNT]; ///< by hg_mark; a resampled cell counts by its shares
    uint64_t clipped;              ///< outside the range that was given
    uint32_t checksum;
    hg_rect lowest, highest;         ///< the first chunks that hold those two
    uint64_t levels[HG_LEVELS / 64]; ///< a bit for each band in which a sample of cells has one
    hg_box reach;                    ///< see stamp.h
} hg_statistics;

/// `part` is of the cells of `chunk`.
void hg_add_statistics(hg_statistics *all, const hg_statistics *part, hg_rect chunk);

/// The widest span in which the sampled cells have no height, to within HG_LEVEL_M.
void hg_widest_gap(const hg_statistics *statistics, float gap_m[2]);

/// Square chunks. Threads keep to lanes of their own, and so seldom wait for the same tile.
typedef struct {
    hg_rect bounds;
    int side;
    hg_rect chunks;
    int strip_width; ///< in chunks
    int lanes;
    float clip_m[2];
} hg_scan_plan;

/// For a raster that was cut to this frame. `clip_m` is a range to count cells
/// against, or NULL.
hg_scan_plan hg_plan_scan(const hg_frame *frame, const double *clip_m);

hg_rect hg_chunk_rect(const hg_scan_plan *plan, int x, int y);

/// Goes down one strip after another. Within a row, consecutive steps lie in different lanes.
hg_rect hg_chunk_of_step(const hg_scan_plan *plan, int step);

/// The cells before a chunk, when chunks lie one after another, row by row.
size_t hg_chunk_start(const hg_scan_plan *plan, hg_rect chunk);

typedef bool (*hg_chunk_taker)(void *context, const hg_cells *chunk, hg_error *error);

/// `take` may be NULL.
bool hg_scan(const hg_raster *raster, const hg_scan_plan *plan, hg_chunk_taker take, void *context,
             hg_statistics *statistics, hg_error *error);
