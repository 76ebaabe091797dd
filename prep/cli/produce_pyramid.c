#include "prep/cli/produce_pyramid.h"

#include "common/base/log.h"
#include "prep/cli/checks.h"
#include "prep/cli/pyramid_scan.h"
#include "prep/cli/summary.h"
#include "prep/write/preview.h"
#include "prep/write/pyramid_folder.h"

#define SPIKES_GAP_SHARE 0.15F // of the range; spikes that matter leave at least this much empty
enum { PREVIEW_SIDE_PX = 2048 };

/// To tell spikes from masts the map may have to be made again, so it takes a sign of them.
static bool check_heights(const hg_pyramid_work *work, hg_error *error) {
    const hg_statistics *found = &work->statistics;
    float gap_m[2];
    hg_widest_gap(found, gap_m);
    const bool is_suspect = gap_m[1] - gap_m[0] > SPIKES_GAP_SHARE * (found->max_m - found->min_m);
    hg_raster *raster = is_suspect ? hg_output_raster(work->run, work->target) : NULL;
    const bool ok = hg_check_heights(work->run, work->target, raster, found, error);
    hg_raster_release(raster);
    return ok;
}

static bool write_preview(hg_staged_file *file, const hg_pyramid *pyramid, hg_error *error) {
    int level = 0;
    while (hg_max(pyramid->map.width, pyramid->map.height) > PREVIEW_SIDE_PX << level) {
        level++;
    }
    hg_product view = {.raster = hg_pyramid_level(pyramid, level), .sidecar = pyramid->map};
    view.sidecar.width = view.raster->bounds.width;
    view.sidecar.height = view.raster->bounds.height;
    view.sidecar.cell_size_m[0] *= 1 << level;
    view.sidecar.cell_size_m[1] *= 1 << level;
    const bool ok = hg_write_preview(file, &view, error) && hg_stage_commit(file, 1, error);
    hg_raster_release(view.raster);
    return ok;
}

char *hg_produce_pyramid(const hg_run *run, const hg_target *target, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    const bool is_part = hg_shards_pyramid(options);
    hg_pyramid_work work;
    hg_pyramid_work_open(run, target, &work);
    hg_staged_file preview = {0};
    bool has_new_index = false;
    bool ok = hg_prepare_pyramid_folder(&work.planned, error) &&
              (is_part || !target->preview || hg_stage_open(&preview, target->preview, error)) &&
              hg_scan_pyramid(&work, is_part ? options->shard : 0,
                              is_part ? options->shard_count : 1, error);
    if (ok && is_part) {
        hg_note("when all shards are done, finish %s: the same command with --resume and without "
                "--shard",
                target->path);
    } else if (ok) {
        ok = hg_conclude_tiles(&work, error) && check_heights(&work, error) &&
             (!target->preview || write_preview(&preview, &work.found, error)) &&
             hg_finish_pyramid(&work.found, &has_new_index, error);
    }
    const hg_pyramid_summary summary = {is_part ? NULL : &work.found, &work.statistics,
                                        work.written, work.kept, has_new_index};
    char *text = ok ? hg_summarize_pyramid(options, target, summary) : NULL;
    hg_stage_discard(&preview, 1);
    hg_pyramid_work_close(&work);
    return text;
}
