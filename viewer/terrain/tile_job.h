// The work on one tile that another thread does: reading it, or making planes of it.
#pragma once

#include "viewer/terrain/field.h"
#include "viewer/terrain/maxima.h"
#include "viewer/terrain/planes.h"
#include "viewer/terrain/workers.h"

typedef struct {
    hg_task task;
    hg_tile tile;
    unsigned ticket;     ///< the caller's
    hg_plane_set planes; ///< to make; none for a job that reads
    hg_plane_input input;

    hg_tile_samples *read; ///< NULL after a failure. Whoever takes it sets this to NULL
    hg_error error;
    void *texels[HG_PLANE_COUNT];
    hg_tile_bounds bounds; ///< comes with the maxima
} hg_tile_job;

hg_tile_job *hg_reading_job(const hg_field *field, hg_tile tile);

/// Takes over the tops and the list of neighbours, and holds those.
hg_tile_job *hg_making_job(const hg_field *field, hg_plane_input input, hg_plane_set planes);

void hg_tile_job_free(const hg_field *field, hg_tile_job *job);
