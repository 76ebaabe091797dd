#include "prep/cli/produce.h"

#include "common/base/log.h"
#include "prep/cli/describe.h"
#include "prep/cli/resume.h"
#include "prep/stage/store.h"
#include "prep/write/output.h"

#include <inttypes.h>

#define DEEPEST_SEA_M (-11100.0F)
#define HIGHEST_PEAK_M 8900.0F

static bool check_heights(const hg_run *run, const hg_target *target, const hg_statistics *found,
                          hg_error *error) {
    const hg_prep_options *options = run->job->options;
    const double cells = (double)hg_rect_cells(target->frame.cells);
    const double outside = (double)found->cells[HG_OUTSIDE];
    if (outside == cells && !options->tile) {
        return HG_FAIL(error, "%s: the area lies outside the input's data", target->path);
    }
    if (outside > 0 && !options->tile) {
        (target->area ? hg_warn : hg_note)("%s: %.3g%% of the map lies outside the input; those "
                                           "cells are masked, and do not set the range",
                                           target->path, 100 * outside / cells);
    }
    if (found->cells[HG_MEASURED] == 0 && outside < cells && !options->tile) {
        hg_warn("%s: no measured cell lies in this area; every height is filled in from around it",
                target->path);
    }
    if (found->clipped > 0) {
        hg_warn("%s: %" PRIu64 " cells are clipped by --range; the heights run from %.6g to %.6g m",
                target->path, found->clipped, (double)found->min_m, (double)found->max_m);
    }
    const hg_crs *crs = run->job->placement.crs;
    if ((!crs || crs->is_on_earth) &&
        (found->min_m < DEEPEST_SEA_M || found->max_m > HIGHEST_PEAK_M)) {
        hg_warn("%s: heights of %.6g to %.6g m are not of this earth; see --z-unit and --nodata",
                target->path, (double)found->min_m, (double)found->max_m);
    }
    return true;
}

bool hg_produce(const hg_run *run, const hg_target *target, hg_product *product, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    hg_staged_file files[HG_FILE_COUNT] = {0};
    const double start_s = hg_seconds();
    // Opening comes first, so that a wrong path shows before the long work and not after it.
    if (hg_stage_open(&files[HG_MAIN_FILE], target->path, error) &&
        (!target->preview || hg_stage_open(&files[HG_PREVIEW_FILE], target->preview, error))) {
        product->raster =
            hg_store(hg_output_raster(run, target->frame),
                     hg_plan_scan(&target->frame, options->has_range ? options->range_m : NULL),
                     target->path, &product->statistics, error);
    }
    const double filled_s = hg_seconds();
    bool ok = product->raster && check_heights(run, target, &product->statistics, error);
    if (ok) {
        hg_describe(run, target, product);
        product->sidecar.job_id = hg_job_id(run, target, product->sidecar.input_bbox);
        ok = hg_write_output(files, product, error);
    }
    hg_stage_discard(files, HG_FILE_COUNT);
    if (ok) {
        hg_detail("%s: read and fill %.3f s, quantize and write %.3f s", target->path,
                  filled_s - start_s, hg_seconds() - filled_s);
    }
    return ok;
}
