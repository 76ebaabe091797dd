// The holes in one block of the surface model, as pieces that link up across block edges.
#pragma once

#include "common/raster/cache.h"
#include "common/raster/regions.h"
#include "prep/stage/fill/rim.h"

typedef enum { HG_WEST, HG_EAST, HG_NORTH, HG_SOUTH, HG_SIDE_COUNT } hg_side;

/// A stretch along which a piece lies on the block's edge.
typedef struct {
    int16_t from, to;
    int piece;
} hg_contact;

/// The part of a hole that lies in this block and is connected there.
typedef struct {
    int cells;
    int edge_cells; ///< of its rim that lie outside the input
    hg_rect bounds;
    int first_run, run_count;
    int first_sample, sample_count;
} hg_piece;

/// One allocation.
typedef struct {
    int piece_count;
    hg_piece *pieces;
    hg_stretch *runs;
    hg_rim_sample *samples;
    hg_contact *contacts[HG_SIDE_COUNT]; ///< in order along each side
    int contact_count[HG_SIDE_COUNT];
} hg_survey;

typedef struct {
    const hg_raster *surface, *terrain; ///< one may be NULL; a terrain alone stands in for both
    float cell_m;
    int min_cells; ///< smaller whole holes are left out
} hg_survey_source;

/// Holds a hg_survey for each key {0, x, y}. Borrows the source.
hg_cache *hg_survey_cache_create(hg_survey_source *source);
