// The heights of one output, kept between the pass that finds their range and the one that writes
// them. A large output waits in a nameless file, so memory does not follow the area.
#pragma once

#include "prep/cli/frame.h"
#include "prep/stage/map.h"

typedef struct {
    float min_m, max_m;            ///< of the cells inside the input
    uint64_t cells[HG_MARK_COUNT]; ///< by hg_mark
    uint64_t clipped;              ///< outside the range that was given
    uint32_t checksum;
} hg_statistics;

typedef struct hg_store hg_store;

typedef struct {
    const char *beside; ///< a path in the folder for the nameless file; NULL keeps statistics only
    const double *clip_m; ///< a range to count cells against, or NULL
    bool keeps_marks;
} hg_store_request;

/// Fills the frame on all threads.
hg_store *hg_store_build(hg_map *map, const hg_frame *frame, hg_store_request request,
                         hg_error *error);
void hg_store_destroy(hg_store *store);

const hg_statistics *hg_store_statistics(const hg_store *store);

/// Whole rows, counted from the north. NaN marks cells outside the input. Safe on any thread.
bool hg_store_heights(const hg_store *store, int first, int count, float *heights_m,
                      hg_error *error);
bool hg_store_marks(const hg_store *store, int first, int count, uint8_t *marks, hg_error *error);

/// For the progress bar: filling a cell counts this many times as much as writing it.
enum { HG_FILL_EFFORT = 6 };
