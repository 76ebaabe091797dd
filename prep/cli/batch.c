#include "prep/cli/batch.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "prep/cli/checks.h"
#include "prep/cli/produce.h"
#include "prep/cli/produce_pyramid.h"
#include "prep/cli/pyramid_scan.h"
#include "prep/cli/resume.h"
#include "prep/cli/summary.h"
#include "prep/cli/tile_index.h"
#include "prep/stage/store.h"
#include "prep/write/strays.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/// Outputs up to this size have too few blocks for all threads, so each gets one thread.
enum { SMALL_OUTPUT_CELLS = 1100 * 1100 };
#define MOST_KEPT_BYTES 4e9 // of a region that waits on disk for its tiles

typedef struct {
    hg_run run;
    int *order;
    int count;
    pthread_mutex_t lock;
    char **summaries; ///< by target; printed as listed, whatever the order of work
    bool *is_due;     ///< by target: part of this shard
    int next_printed;
    int failures;
} batch;

static void print_in_order(batch *b, int index, char *summary, bool has_failed) {
    pthread_mutex_lock(&b->lock);
    b->failures += has_failed;
    b->summaries[index] = summary;
    for (; b->next_printed < b->run.targets->count; b->next_printed++) {
        char *text = b->summaries[b->next_printed];
        if (!text && b->is_due[b->next_printed]) {
            break;
        }
        if (text && *text) {
            hg_log_status(NULL);
            fputs(text, stdout);
            fflush(stdout);
        }
        free(text);
    }
    pthread_mutex_unlock(&b->lock);
}

static double effort_of(const hg_prep_options *options, const hg_target *target) {
    return (options->writes_pyramid ? HG_PYRAMID_EFFORT : HG_SCAN_EFFORT + 1) *
           (double)hg_rect_cells(target->frame.cells);
}

/// Returns what to print for it, or NULL on failure.
static char *make_file(const hg_run *run, const hg_target *target, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    json_object *finished = options->resumes ? hg_find_finished(run, target) : NULL;
    hg_product product = {0};
    char *summary = NULL;
    if (finished) {
        hg_progress_skip(effort_of(options, target));
        summary = hg_summarize_skipped(options, target, finished);
    } else if (hg_produce(run, target, &product, error)) {
        summary = hg_summarize_written(options, target, &product);
    }
    hg_warn_of_strays(target->path, options->format); // only now: writing removes an old .aux.xml
    hg_product_free(&product);
    json_object_put(finished);
    return summary;
}

static bool make_output(void *context, int step, hg_error *error) {
    batch *b = context;
    const hg_prep_options *options = b->run.job->options;
    const hg_target *target = &b->run.targets->items[b->order[step]];
    char *summary = NULL;
    if (target->problem) {
        hg_set_error(error, HG_EXIT_FAILED, "%s", target->problem);
    } else {
        summary =
            (options->writes_pyramid ? hg_produce_pyramid : make_file)(&b->run, target, error);
    }
    const bool has_failed = !summary;
    if (has_failed) {
        if (target->area && target->area->origin) {
            hg_prefix_error(error, "%s, area '%s'", target->area->origin, target->area->name);
        }
        hg_report(error);
        summary = hg_summarize_failed(options, target, error->message);
    }
    print_in_order(b, b->order[step], summary, has_failed);
    return true;
}

/// A shard needs only a part of the region, and the tiles themselves need room too.
static bool is_worth_keeping(const hg_run *run, const hg_raster *region) {
    const size_t bytes = hg_rect_cells(region->bounds) * hg_cell_bytes(region->bands);
    return run->job->options->shard_count <= 1 && run->targets->count > 0 &&
           (double)bytes <= MOST_KEPT_BYTES &&
           hg_has_room_beside(run->targets->items->path, 2 * bytes);
}

/// Costs a pass over the region, unless its cells can be kept.
static bool find_shared_range(hg_run *run, hg_error *error) {
    if (run->job->options->resumes && hg_recall_range(run)) {
        return true;
    }
    const hg_frame *region = &run->targets->region;
    const double start_s = hg_seconds();
    hg_progress_start("finding the range", HG_SCAN_EFFORT * (double)hg_rect_cells(region->cells));
    hg_raster *raster = hg_output_raster(
        run, &(hg_target){.frame = *region, .clip = hg_kept_of(&run->job->areas.clip)});
    const hg_scan_plan plan = hg_plan_scan(region, NULL);
    hg_statistics found = {0};
    if (is_worth_keeping(run, raster)) {
        run->region = hg_store(hg_raster_share(raster), raster->bands, plan,
                               run->targets->items->path, &found, error);
    }
    run->has_range = (run->region || hg_scan(raster, &plan, NULL, NULL, &found, error)) &&
                     hg_check_spikes(run, run->job->options->output,
                                     run->region ? run->region : raster, region, &found, error);
    hg_raster_release(raster);
    hg_progress_finish();
    run->range_m[0] = hg_widen_float(found.min_m);
    run->range_m[1] = hg_widen_float(found.max_m);
    run->range_reach = found.reach;
    hg_detail("find the range %.3f s", hg_seconds() - start_s);
    return run->has_range &&
           (found.min_m <= found.max_m || HG_FAIL(error, "the area lies outside the input's data"));
}

static void make_outputs(batch *b) {
    const hg_target_list *targets = b->run.targets;
    double effort = 0;
    bool are_small = !hg_is_mesh(b->run.job->options->format) || b->count > hg_thread_count();
    for (int i = 0; i < b->count; i++) {
        const hg_target *target = &targets->items[b->order[i]];
        const hg_frame *frame = &target->frame;
        b->is_due[b->order[i]] = true;
        effort += target->problem ? 0 : effort_of(b->run.job->options, target);
        are_small &= target->problem ||
                     (double)hg_rect_cells(frame->cells) * fmax(1, frame->step_x * frame->step_y) <=
                         SMALL_OUTPUT_CELLS;
    }
    hg_progress_start("working", effort);
    hg_error unused;
    if (are_small) {
        hg_parallel_for(b->count, make_output, b, &unused);
    } else {
        for (int i = 0; i < b->count; i++) {
            make_output(b, i, &unused);
        }
    }
    hg_progress_finish();
}

/// Once, as a problem of one output is mostly that of all.
static void warn_of_terrain3d(const hg_target_list *targets) {
    for (int i = 0; i < targets->count; i++) {
        const hg_target *target = &targets->items[i];
        const char *problem = hg_terrain3d_problem(
            target->frame.cells, hg_world_around(targets, target), target->cell_m[0]);
        if (problem && !target->problem) {
            hg_warn("%s: %s", target->path, problem);
            return;
        }
    }
}

bool hg_run_batch(const hg_job *job, const hg_target_list *targets, int *failures,
                  hg_error *error) {
    const hg_prep_options *options = job->options;
    batch b = {hg_run_open(job, targets)};
    if (options->preset == HG_TERRAIN3D) {
        warn_of_terrain3d(targets);
    }
    if (options->format == HG_FORMAT_PMTILES && !options->has_kind &&
        job->catalog.fill_kind == HG_ABOVE_GROUND) {
        hg_note("these heights are above ground, so the web map has no hills; for elevations use "
                "--height surface or terrain");
    }
    // The floor of solid tiles lies under the bottom of that range.
    const bool shares_range =
        options->tile && !options->has_range &&
        (hg_samples_need_range(options) || options->base_m > 0 || options->format == HG_FORMAT_3MF);
    const bool ok = (!shares_range || find_shared_range(&b.run, error)) &&
                    (!options->tile || hg_write_tile_index(&b.run, error));
    if (ok && options->tile) {
        hg_warn_of_old_tiles(&b.run);
    }
    if (ok) {
        b.order = hg_shards_pyramid(options)
                      ? hg_order_targets(targets, 0, 1, &b.count)
                      : hg_order_targets(targets, options->shard, options->shard_count, &b.count);
        b.summaries = hg_alloc_zero((size_t)targets->count, sizeof *b.summaries);
        b.is_due = hg_alloc_zero((size_t)targets->count, sizeof *b.is_due);
        pthread_mutex_init(&b.lock, NULL);
        make_outputs(&b);
        pthread_mutex_destroy(&b.lock);
        hg_report_findings(b.run.findings);
        if (b.failures > 0 && b.count > 1) {
            hg_warn("%d of %d outputs failed", b.failures, b.count);
        }
    }
    *failures = b.failures;
    free(b.order);
    free(b.summaries);
    free(b.is_due);
    hg_run_close(&b.run);
    return ok;
}
