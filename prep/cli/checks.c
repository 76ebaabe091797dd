#include "prep/cli/checks.h"

#include "common/base/log.h"
#include "prep/cli/earlier.h"
#include "prep/stage/despike.h"

#include <inttypes.h>
#include <stdlib.h>

#define DEEPEST_SEA_M (-11100.0F)
#define HIGHEST_PEAK_M 8900.0F
#define SPIKES_SHARE 0.33F // of the range
#define LEAST_GAP_M 20.0F  // besides GAP_PER_CELL
#define GAP_PER_CELL 2.0F
#define NEARLY_ALL_SHARE 0.999 // more would print as 100%
#define WHOLE_PHOTO_SHARE 0.99
enum { WIDEST_SPREAD = 8, CELLS_PER_OUTSIDE = 4 };

/// Whether the first cell of `chunk` that has that height is gone from `clean`.
static bool find_spike(const hg_raster *clean, hg_rect chunk, float height_m, bool *is_spike,
                       hg_error *error) {
    hg_cells *cells = hg_cells_create(chunk, HG_HEIGHTS_ONLY);
    bool ok = hg_raster_read(clean->inputs[0], cells, error);
    int i = 0;
    while (ok && i < chunk.width * chunk.height - 1 && cells->heights_m[i] != height_m) {
        i++;
    }
    ok = ok && hg_read_heights(
                   clean, (hg_rect){chunk.x + i % chunk.width, chunk.y + i / chunk.width, 1, 1},
                   &height_m, error);
    *is_spike |= (bool)isnan(height_m);
    free(cells);
    return ok;
}

static bool has_stray_zeros(const hg_source_list *sources) {
    bool is_found = false;
    for (int i = 0; i < sources->count; i++) {
        is_found |= sources->items[i]->findings >> HG_FOUND_ZEROS & 1;
    }
    return is_found;
}

/// Ground passes through all heights between its lowest and its highest. In a surface, a roof may
/// stand alone above the rest, so there only a gap that starts far below 0 counts.
static void check_gap(const hg_job *job, const char *name, const hg_statistics *found,
                      float cell_m) {
    float gap_m[2];
    hg_widest_gap(found, gap_m);
    const bool is_ground = job->catalog.kind == HG_TERRAIN || gap_m[0] < -LEAST_GAP_M;
    const float least_m =
        hg_maxf(LEAST_GAP_M + GAP_PER_CELL * cell_m, SPIKES_SHARE * (found->max_m - found->min_m));
    const bool is_in_pieces =
        found->cells[HG_OUTSIDE] * CELLS_PER_OUTSIDE > found->cells[HG_MEASURED];
    if (is_ground && gap_m[1] - gap_m[0] > least_m && !is_in_pieces &&
        !has_stray_zeros(&job->catalog.all)) {
        hg_warn(
            "%s: the heights run from %.6g to %.6g m, with none between %.0f and %.0f m; if one "
            "end marks holes use --nodata, and if tiles differ in unit or datum see --z-unit",
            name, (double)found->min_m, (double)found->max_m, (double)gap_m[0], (double)gap_m[1]);
    }
}

bool hg_check_spikes(const hg_run *run, const char *name, hg_raster *raster, const hg_frame *frame,
                     const hg_statistics *found, hg_error *error) {
    if (run->job->kind == HG_CHANGE) { // in which one tree that fell may well set the range
        return true;
    }
    const double step = fmin(frame->step_x, frame->step_y);
    const hg_despike_settings settings = {(float)(run->job->placement.cell_m * step),
                                          (int)hg_clampd(ceil(1 / step), 1, WIDEST_SPREAD),
                                          run->job->catalog.kind == HG_TERRAIN};
    if (!raster || run->job->options->despikes || found->min_m >= found->max_m) {
        check_gap(run->job, name, found, settings.cell_m);
        return true;
    }
    hg_raster *clean = hg_despike(hg_raster_share(raster), settings);
    // Only when one of the two extremes is a spike is all of the map looked at.
    bool has_spike = false;
    const hg_scan_plan plan = hg_plan_scan(frame, NULL);
    hg_statistics all = *found;
    const bool ok = find_spike(clean, found->lowest, found->min_m, &has_spike, error) &&
                    find_spike(clean, found->highest, found->max_m, &has_spike, error) &&
                    (!has_spike || hg_scan(clean, &plan, NULL, NULL, &all, error));
    hg_raster_release(clean);
    if (ok && all.max_m - all.min_m < (1 - SPIKES_SHARE) * (found->max_m - found->min_m)) {
        hg_warn("%s: a few isolated cells stretch the heights to %.6g to %.6g m, where the rest "
                "has %.6g to %.6g m; --despike takes them for holes",
                name, (double)found->min_m, (double)found->max_m, (double)all.min_m,
                (double)all.max_m);
    } else if (ok) {
        check_gap(run->job, name, found, settings.cell_m);
    }
    return ok;
}

bool hg_check_heights(const hg_run *run, const hg_target *target, hg_raster *raster,
                      const hg_statistics *found, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    const double cells = (double)hg_rect_cells(target->frame.cells);
    const double outside = (double)found->cells[HG_OUTSIDE];
    if (outside == cells && !options->tile) {
        return HG_FAIL(error, "%s: the area lies outside the input's data", target->path);
    }
    const double kept =
        outside > 0 && !options->tile ? (double)hg_count_kept(run->job, target, SIZE_MAX) : 0;
    if (kept > cells - outside) {
        const double share = fmin(1 - (cells - outside) / kept, NEARLY_ALL_SHARE);
        (target->area ? hg_warn : hg_note)("%s: %.3g%% of the map lies outside the input; those "
                                           "cells are masked, and do not set the range",
                                           target->path, 100 * share);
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
    if (run->job->kind != HG_CHANGE && run->job->catalog.fill_kind == HG_ABOVE_GROUND &&
        found->min_m == 0 && found->max_m == 0 &&
        found->cells[HG_MEASURED] == (uint64_t)(cells - outside) && !options->tile &&
        !target->area) {
        hg_warn(
            "%s: the two models are the same, so all is 0; --height surface or terrain shows them",
            target->path);
    }
    for (int mark = 0; mark < HG_MARK_COUNT; mark++) {
        run->findings->output_cells[mark] += (long long)found->cells[mark];
    }
    return hg_box_has_area(run->range_reach) ||
           hg_check_spikes(run, target->path, raster, &target->frame, found, error);
}

void hg_check_product(const hg_run *run, const hg_target *target, const hg_product *product) {
    const hg_prep_options *options = run->job->options;
    const double outside =
        (double)product->statistics.cells[HG_OUTSIDE] / (double)hg_rect_cells(target->frame.cells);
    if (options->tile) {
        return;
    }
    if ((options->photos.count > 0 || options->downloads_photo) && product->photo.covered == 0) {
        hg_warn("%s: --photo covers none of it", target->path);
    } else if (product->photo.raster && product->photo.covered < WHOLE_PHOTO_SHARE - outside) {
        hg_note("%s: the photo covers %.0f%% of the map; the rest keeps its plain colours",
                target->path, 100 * product->photo.covered);
    }
    hg_check_offset(run->job, target->path, product->offset_m);
}
