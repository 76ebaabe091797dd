// Joins the stages, from the files to the cells of each output.
#pragma once

#include "prep/cli/targets.h"
#include "prep/stage/fill/findings.h"
#include "prep/stage/layer.h"

enum { HG_UNREPORTED = 1 }; ///< the findings of fills besides the main one

/// What the outputs of a run have in common.
typedef struct {
    const hg_job *job;
    const hg_target_list *targets;
    hg_output_settings settings;
    hg_layer_caches caches;
    hg_cache *filled, *untidy;
    hg_findings *findings;       ///< of the map, and then HG_UNREPORTED
    hg_bands bands, class_bands; ///< that the outputs need, and that the classes must give
    hg_raster *map;              ///< all of the input, without holes

    bool has_range; ///< fixed by the user, or shared by tiles
    double range_m[2];
    hg_box range_reach; ///< the input that went into a shared range; else empty
    hg_raster *region;  ///< the cells that gave a shared range, if they were kept; else NULL
} hg_run;

/// Reads no cell yet.
hg_run hg_run_open(const hg_job *job, const hg_target_list *targets);
void hg_run_close(hg_run *run);

/// The caller releases it.
hg_raster *hg_output_raster(const hg_run *run, const hg_target *target);
