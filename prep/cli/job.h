// Everything that the outputs of one run share.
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
        hg_downloads downloads;
        hg_catalog catalog;
        hg_placement placement;
    } earlier;
    hg_picture_list pictures;
} hg_job;

static inline bool hg_subtracts_survey(const hg_job *job) {
    return job->earlier.catalog.all.count > 0;
}
