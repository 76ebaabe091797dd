#include "common/base/hidden_files.h"
#include "common/base/log.h"
#include "common/base/parallel.h"
#include "common/base/programs.h"
#include "common/base/progress.h"
#include "common/base/system.h"
#include "prep/cli/batch.h"
#include "prep/cli/clashes.h"
#include "prep/cli/found_photos.h"
#include "prep/cli/idle_options.h"
#include "prep/cli/inspect.h"
#include "prep/cli/option_rules.h"
#include "prep/cli/report.h"
#include "prep/cli/setup.h"
#include "prep/cli/summary.h"
#include "prep/cli/view.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/geo/transform.h"

#include <stdlib.h>

/// A map in the cache is a pyramid when it is large, which shows only once it is planned.
static bool plan(const hg_job *job, hg_prep_options *options, const char *view_folder,
                 hg_target_list *targets, hg_error *error) {
    const bool wants_pyramid = options->writes_pyramid;
    options->writes_pyramid |= view_folder != NULL;
    if (!hg_plan_targets(job, targets, error)) {
        return false;
    }
    if (view_folder) {
        options->writes_pyramid =
            wants_pyramid ||
            (double)hg_rect_cells(targets->items->frame.cells) > HG_MOST_CELLS_IN_ONE_VIEW;
        targets->items->path = hg_view_path(view_folder, options);
        options->output = targets->items->path;
    }
    return true;
}

/// Sets `*made` to a copy of the output's path, if there is one.
static hg_exit_status run(hg_prep_options *options, const char *view_folder, char **made) {
    const double start_s = hg_seconds();
    hg_gdal_start();
    hg_job job;
    hg_target_list targets = {0};
    hg_error error;
    int failures = 0;
    bool ok = hg_open_job_with_photos(options, &job, &error) &&
              plan(&job, options, view_folder, &targets, &error) &&
              (options->inspects || hg_check_clashes(&job, &targets, &error));
    if (ok) {
        hg_warn_of_idle_options(&job);
        hg_report_sources(&job.catalog, &job.overrides, options->inspects);
    }
    if (ok && hg_subtracts_survey(&job)) {
        hg_note("the earlier survey:");
        hg_report_sources(&job.earlier.catalog, &job.overrides, false);
    }
    if (options->inspects) {
        hg_print_inspection(&job, &targets, ok ? NULL : error.message);
    } else if (ok) {
        hg_detail("find and index the input %.3f s", hg_seconds() - start_s);
        ok = hg_run_batch(&job, &targets, &failures, &error);
    }
    if (!ok && !options->inspects) {
        char *summary = hg_summarize_failed(options, NULL, error.message);
        fputs(summary, stdout);
        free(summary);
    }
    *made = hg_copy_text(options->output);
    hg_target_list_free(&targets);
    hg_job_close(&job);
    hg_transform_free_all();
    hg_crs_free_all();
    hg_detail("in all %.3f s", hg_seconds() - start_s);
    if (!ok) {
        return hg_report(&error);
    }
    return failures > 0 ? HG_EXIT_FAILED : HG_EXIT_OK;
}

static hg_exit_status run_and_show(hg_prep_options *options, int argc, char *const *argv) {
    hg_error error;
    char *view_folder = options->uses_cache ? hg_view_folder(argc, argv, &error) : NULL;
    if (options->uses_cache && !view_folder) {
        return hg_report(&error);
    }
    if (options->uses_cache && options->prints_json && !options->opens_viewer) {
        hg_progress_report_as_json();
    }
    char *made = NULL;
    hg_exit_status status = run(options, view_folder, &made);
    if (view_folder) {
        hg_trim_views(view_folder);
    }
    if (status == HG_EXIT_OK && options->opens_viewer && !hg_become_viewer(made, &error)) {
        status = hg_report(&error);
    }
    free(made);
    free(view_folder);
    return status;
}

int main(int argc, char **argv) {
    hg_prep_options options;
    hg_error error;
    hg_parse_result parsed = hg_parse_prep_options(argc, argv, &options, &error);
    if (parsed == HG_PARSE_RUN && !hg_settle_prep_options(&options, &error)) {
        parsed = HG_PARSE_FAILED;
    }
    hg_exit_status status = parsed == HG_PARSE_FAILED ? hg_report(&error) : HG_EXIT_OK;
    if (parsed == HG_PARSE_RUN) {
        const hg_log_level level = options.is_quiet ? HG_LOG_QUIET : HG_LOG_NORMAL;
        hg_log_set_level(options.is_verbose ? HG_LOG_VERBOSE : level);
        hg_keep_freed_memory();
        hg_clean_up_on_stop();
        if (options.threads > 0) {
            hg_set_thread_count(options.threads);
        }
        hg_remember_invocation(argv[0]);
        status = run_and_show(&options, argc, argv);
    }
    hg_prep_options_free(&options);
    return hg_finish(status);
}
