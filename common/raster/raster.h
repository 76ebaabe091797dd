// The one thing that passes between stages: cells that are made on demand, from any thread, as a
// function of the rectangle alone. A stage makes a raster from others, which it takes over. A
// coarser level is one more raster; see resample.h.
#pragma once

#include "common/base/error.h"
#include "common/raster/cells.h"
#include "common/raster/stamp.h"

#include <stdatomic.h>

typedef struct hg_raster hg_raster;

/// Only `name` and `read` are needed.
typedef struct {
    const char *name;
    /// Sets the cells that lie within the bounds. It gets only bands that the raster has.
    bool (*read)(const hg_raster *raster, const hg_cells *cells, hg_error *error);
    /// Of a stage that can tell more than its bounds do.
    bool (*touches)(const hg_raster *raster, hg_rect rect);
    /// Of a stage without inputs: what it holds within the box, or 0 for nothing.
    hg_stamp (*stamp)(const hg_raster *raster, hg_box box);
    /// Before the inputs are released. It releases what the state points at.
    void (*finish)(const hg_raster *raster);
} hg_stage;

struct hg_raster {
    const hg_stage *stage;
    hg_lattice lattice;
    hg_rect bounds; ///< no input covers any cell outside
    hg_bands bands;
    const char *name; ///< for messages; borrowed
    bool is_watched;  ///< reading it extends the thread's reach; see stamp.h
    hg_raster **inputs;
    int input_count;
    void *settings; ///< all that decides its cells, besides the inputs; see HG_STAMPED
    size_t settings_bytes;
    void *state; ///< or NULL; freed with the raster
    atomic_int users;
};

/// Copies the settings. It starts with the cells, bands and name of `input`, which may be NULL.
hg_raster *hg_raster_create(const hg_stage *stage, hg_raster *input, const void *settings,
                            size_t settings_bytes);
void hg_raster_add_input(hg_raster *raster, hg_raster *input);

/// One more owner, who releases it too.
hg_raster *hg_raster_share(hg_raster *raster);

/// NULL is fine.
void hg_raster_release(hg_raster *raster);

/// Sets every plane that `cells` has; a band that the raster lacks is all 0.
bool hg_raster_read(const hg_raster *raster, const hg_cells *cells, hg_error *error);
bool hg_read_heights(const hg_raster *raster, hg_rect rect, float *heights_m, hg_error *error);

/// Whole rows, counted from the north.
static inline hg_rect hg_raster_rows(const hg_raster *raster, int first, int count) {
    return (hg_rect){raster->bounds.x, raster->bounds.y + first, raster->bounds.width, count};
}

/// False when no input covers any cell of `rect`.
bool hg_raster_touches(const hg_raster *raster, hg_rect rect);

/// The `touches` of a stage that has cells wherever its first input does.
bool hg_touches_first_input(const hg_raster *raster, hg_rect rect);

/// The settings of this stage and all before it, and the sources within `reach`. Cells that drew
/// on no more than that are the same for as long as the stamp is.
hg_stamp hg_raster_stamp(const hg_raster *raster, hg_box reach);
