#include "prep/cli/batch.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "prep/cli/produce.h"
#include "prep/cli/resume.h"
#include "prep/cli/summary.h"
#include "prep/cli/tile_index.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/// Outputs up to this size have too few blocks for all threads, so each gets one thread.
enum { SMALL_OUTPUT_CELLS = 1100 * 1100 };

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

static double effort_of(const hg_target *target) {
    return (HG_FILL_EFFORT + 1) * (double)hg_rect_cells(target->frame.cells);
}

static bool make_output(void *context, int step, hg_error *error) {
    batch *b = context;
    const hg_prep_options *options = b->run.job->options;
    const hg_target *target = &b->run.targets->items[b->order[step]];
    json_object *sidecar = NULL;
    hg_outcome outcome = HG_FAILED;
    if (target->problem) {
        hg_set_error(error, HG_EXIT_FAILED, "%s", target->problem);
    } else if (options->resumes && (sidecar = hg_find_finished(&b->run, target))) {
        outcome = HG_SKIPPED;
        hg_progress_skip(effort_of(target));
    } else if ((sidecar = hg_produce(&b->run, target, error))) {
        outcome = HG_WRITTEN;
    }
    if (outcome == HG_FAILED) {
        if (target->area && target->area->origin) {
            hg_prefix_error(error, "%s, area '%s'", target->area->origin, target->area->name);
        }
        hg_report(error);
    }
    print_in_order(b, b->order[step],
                   hg_summarize(options, target, outcome, sidecar, sidecar ? NULL : error->message),
                   outcome == HG_FAILED);
    json_object_put(sidecar);
    return true;
}

/// A finished tile of the same job already knows the range.
static bool recall_range(hg_run *run) {
    for (int i = 0; !run->has_range && i < run->targets->count; i++) {
        json_object *sidecar = hg_find_finished(run, &run->targets->items[i]);
        run->has_range = hg_json_get_number(sidecar, "min_height_m", &run->range_m[0]) &&
                         hg_json_get_number(sidecar, "max_height_m", &run->range_m[1]);
        json_object_put(sidecar);
    }
    return run->has_range;
}

/// Costs a pass over the region, but no memory or disk that grows with it.
static bool find_shared_range(hg_run *run, hg_error *error) {
    const hg_frame *region = &run->targets->region;
    run->region_id = hg_region_id(run->job, region);
    if (run->job->options->resumes && recall_range(run)) {
        return true;
    }
    const double start_s = hg_seconds();
    hg_progress_start("finding the range", HG_FILL_EFFORT * (double)hg_rect_cells(region->cells));
    hg_store *store = hg_store_build(run->map, region, (hg_store_request){0}, error);
    hg_progress_finish();
    if (!store) {
        return false;
    }
    const hg_statistics found = *hg_store_statistics(store);
    hg_store_destroy(store);
    run->has_range = true;
    run->range_m[0] = hg_widen_float(found.min_m);
    run->range_m[1] = hg_widen_float(found.max_m);
    hg_detail("find the range %.3f s", hg_seconds() - start_s);
    return found.min_m <= found.max_m || HG_FAIL(error, "the area lies outside the input's data");
}

static void make_outputs(batch *b) {
    const hg_target_list *targets = b->run.targets;
    double effort = 0;
    bool are_small = !hg_is_mesh(b->run.job->options->format) || b->count > hg_thread_count();
    for (int i = 0; i < b->count; i++) {
        const hg_target *target = &targets->items[b->order[i]];
        const hg_frame *frame = &target->frame;
        b->is_due[b->order[i]] = true;
        effort += target->problem ? 0 : effort_of(target);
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

static hg_map *create_map(const hg_job *job, const hg_target_list *targets, hg_error *error) {
    hg_box region = HG_EMPTY_BOX;
    bool rereads = targets->count > 1;
    for (int i = 0; i < targets->count; i++) {
        if (!targets->items[i].problem) {
            region = hg_box_union(region,
                                  hg_frame_box(&targets->items[i].frame, job->placement.lattice));
            rereads |= targets->items[i].frame.is_resampled;
        }
    }
    const double width = (region.xmax - region.xmin) / job->placement.lattice.cell_x;
    const hg_map_settings settings = {job->catalog.fill_kind, job->options->finds_water,
                                      (int)hg_clampd(width, 1, HG_STRIP_CELLS), rereads};
    return hg_map_create(&job->placement, settings, error);
}

bool hg_run_batch(const hg_job *job, const hg_target_list *targets, int *failures,
                  hg_error *error) {
    const hg_prep_options *options = job->options;
    batch b = {.run = {job,
                       targets,
                       create_map(job, targets, error),
                       options->has_range,
                       {options->range_m[0], options->range_m[1]},
                       NULL}};
    const bool shares_range =
        options->tile && !options->has_range && hg_samples_need_range(options);
    const bool ok = b.run.map && (!shares_range || find_shared_range(&b.run, error)) &&
                    (!options->tile || hg_write_tile_index(&b.run, error));
    if (ok) {
        b.order = hg_order_targets(targets, options->shard, options->shard_count, &b.count);
        b.summaries = hg_alloc_zero((size_t)targets->count, sizeof *b.summaries);
        b.is_due = hg_alloc_zero((size_t)targets->count, sizeof *b.is_due);
        pthread_mutex_init(&b.lock, NULL);
        make_outputs(&b);
        pthread_mutex_destroy(&b.lock);
        if (hg_map_looks_swapped(b.run.map)) {
            hg_warn("the terrain stands above the surface; are the two models swapped?");
        }
        if (b.failures > 0 && b.count > 1) {
            hg_warn("%d of %d outputs failed", b.failures, b.count);
        }
    }
    *failures = b.failures;
    free(b.order);
    free(b.summaries);
    free(b.is_due);
    free(b.run.region_id);
    hg_map_destroy(b.run.map);
    return ok;
}
