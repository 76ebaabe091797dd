// Everything that the outputs of one run share: options -> sources -> areas -> grid.
#pragma once

#include "prep/cli/collect_areas.h"
#include "prep/source/net/download.h"
#include "prep/source/pictures.h"
#include "prep/source/placement.h"

typedef struct {
    const hg_prep_options *options;
    hg_source_overrides overrides;
    hg_downloads downloads;
    hg_catalog catalog;
    hg_area_list areas;
    hg_box *boxes; ///< by area, in the output's CRS; empty where the area has a problem
    hg_placement placement;
    hg_height_kind kind; ///< of the outputs
    /// The survey to subtract, on the same cells. Without one, its catalog is empty.
    struct {
        hg_catalog catalog;
        hg_placement placement;
    } earlier;
    hg_picture_list pictures;
} hg_job;

static inline bool hg_subtracts_survey(const hg_job *job) {
    return job->earlier.catalog.all.count > 0;
}

/// Finds, fetches and indexes the input, once. Release the job whether or not this succeeds.
bool hg_job_open(const hg_prep_options *options, hg_job *job, hg_error *error);
void hg_job_close(hg_job *job);
