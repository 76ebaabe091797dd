// Keeps the tiles that a view wants in a fixed number of slots. Other threads read them and make
// their planes; the caller gets those to put on the GPU, and never has to wait.
//
// A plane is made when the wanted tiles within its reach are there, and again when a better
// neighbour comes, so a view at rest does not depend on the order in which tiles arrived.
// viewer/web/stream.js does the same in the browser.
#pragma once

#include "viewer/terrain/field.h"
#include "viewer/terrain/maxima.h"
#include "viewer/terrain/planes.h"

typedef struct {
    int level, slot;
} hg_placed_tile;

/// A square of the map, and the tile that shows it: its own, or a coarser one. The leaves cover the
/// map once. Those where the pyramid has no tile share one more slot, after all others.
typedef struct {
    hg_tile square;
    hg_placed_tile shown;
    hg_placed_tile coarser;       ///< to blend with; the same when there is none
    const hg_tile_bounds *bounds; ///< of the one that is shown
} hg_leaf;

typedef struct {
    const hg_leaf *items;
    int count;
} hg_leaves;

typedef void (*hg_plane_taker)(void *context, hg_plane plane, int slot, const void *texels);

typedef struct {
    const hg_tile *tiles; ///< the most urgent first; with all of the last level
    int count;            ///< no more than there are slots
    const hg_tile *extra; ///< or NULL: one more to read, but not to draw
    hg_plane_settings settings;
    double patience_s; ///< to wait for them; it may be infinite. The last level is always awaited
} hg_wishes;

typedef struct {
    bool has_changed; ///< some plane has
    bool is_busy;     ///< more is to come
} hg_stream_news;

typedef struct hg_stream hg_stream;

/// Borrows the field. `take` gets slots from 0 to `slots`, that one only if the pyramid has gaps.
hg_stream *hg_stream_create(const hg_field *field, int slots, hg_plane_set planes,
                            hg_plane_taker take, void *context);

/// NULL is fine.
void hg_stream_destroy(hg_stream *stream);

hg_stream_news hg_stream_follow(hg_stream *stream, const hg_wishes *wishes);

/// Valid until the next call to follow.
hg_leaves hg_stream_leaves(const hg_stream *stream);
