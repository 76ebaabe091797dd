#include "prep/cli/produce.h"

#include "common/base/log.h"
#include "prep/cli/checks.h"
#include "prep/cli/describe.h"
#include "prep/cli/photos.h"
#include "prep/cli/resume.h"
#include "prep/stage/change.h"
#include "prep/stage/store.h"
#include "prep/write/output.h"

static hg_raster *cells_of(const hg_run *run, const hg_target *target) {
    const hg_frame cut = {.step_x = 1, .step_y = 1, target->frame.cells};
    return run->region ? hg_resample(hg_raster_share(run->region), cut)
                       : hg_output_raster(run, target);
}

bool hg_produce(const hg_run *run, const hg_target *target, hg_product *product, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    hg_staged_file files[HG_FILE_COUNT] = {0};
    const double start_s = hg_seconds();
    // Opening comes first, so that a wrong path shows before the long work and not after it.
    if (hg_stage_open(&files[HG_MAIN_FILE], target->path, error) &&
        (!target->preview || hg_stage_open(&files[HG_PREVIEW_FILE], target->preview, error))) {
        product->raster =
            hg_store(cells_of(run, target), run->bands,
                     hg_plan_scan(&target->frame, options->has_range ? options->range_m : NULL),
                     target->path, &product->statistics, error);
    }
    const double filled_s = hg_seconds();
    bool ok = product->raster &&
              hg_check_heights(run, target, product->raster, &product->statistics, error);
    if (ok) {
        product->photo.raster = hg_photo_raster(run->job, target);
        product->photo.pixels =
            product->photo.raster ? product->photo.raster->bounds : (hg_rect){0};
        hg_describe(run, target, product);
        product->sidecar.job_id = hg_job_id(run, target, product->sidecar.input_bbox);
        ok = (run->job->kind != HG_CHANGE ||
              hg_find_offset(product->raster, &product->offset_m, error)) &&
             hg_write_output(files, product, error);
    }
    hg_stage_discard(files, HG_FILE_COUNT);
    if (ok) {
        hg_check_product(run, target, product);
        hg_detail("%s: read and fill %.3f s, quantize and write %.3f s", target->path,
                  filled_s - start_s, hg_seconds() - filled_s);
    }
    return ok;
}
