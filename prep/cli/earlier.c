#include "prep/cli/earlier.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/cli/downloads.h"
#include "prep/source/align.h"

#include <stdlib.h>
#include <string.h>

#define COARSER 1.5     // times
#define BLURRED_CELLS 4 // of the coarser survey; smaller output cells show how it blurs a wall
#define LARGE_OFFSET_M 0.25
#define COARSE_LEEWAY 8 // times, as coarse cells mix streets with roofs

static bool is_earlier_coarser(const hg_job *job) {
    return job->earlier.placement.main->items[0].cell_m > COARSER * job->placement.cell_m;
}

/// One file, or downloads of one version.
static bool is_same_survey(const hg_placed *a, const hg_placed *b) {
    const hg_source *x = a->source;
    const hg_source *y = b->source;
    return x->is_needed && y->is_needed && hg_boxes_overlap(a->box, b->box) &&
           (strcmp(x->label, y->label) == 0 ||
            (x->survey && y->survey && *x->survey && strcmp(x->survey, y->survey) == 0));
}

static void warn_of_one_survey(const hg_placed_list *later, const hg_placed_list *earlier) {
    for (int i = 0; i < later->count; i++) {
        for (int j = 0; j < earlier->count; j++) {
            if (is_same_survey(&later->items[i], &earlier->items[j])) {
                const hg_source *source = later->items[i].source;
                hg_warn("--minus: %s is in both surveys, so no change shows there",
                        source->survey && *source->survey ? source->survey : source->label);
                return;
            }
        }
    }
}

static void warn_of_datums(const hg_catalog *later, const hg_catalog *earlier) {
    if (later->vertical && earlier->vertical && later->kind != HG_ABOVE_GROUND &&
        *later->vertical->datum && *earlier->vertical->datum &&
        strcmp(later->vertical->datum, earlier->vertical->datum) != 0) {
        hg_warn("--minus: its heights are above %s, and the later ones above %s; the difference "
                "shows as change",
                earlier->vertical->datum, later->vertical->datum);
    }
}

bool hg_settle_kind(hg_job *job, hg_error *error) {
    const hg_prep_options *options = job->options;
    hg_catalog *later = &job->catalog;
    const bool subtracts = options->earlier.count > 0 || options->earlier_source;
    job->kind = subtracts ? HG_CHANGE : later->kind;
    if (subtracts && !options->has_kind && later->fill_kind == HG_ABOVE_GROUND) {
        // Above ground, what was dug or washed away is lost.
        later->kind = later->fill_kind = HG_SURFACE;
    }
    return later->kind != HG_CHANGE || !(subtracts || options->lowered_classes) ||
           HG_MISUSE(error, "%s holds a change, which takes no --minus, --without or --tidy",
                     later->surface.items[0]->label);
}

static bool download(hg_job *job, hg_error *error) {
    if (!job->placement.crs) {
        return HG_FAIL(error, "--minus-source: the input has no CRS; state it with --src-crs");
    }
    hg_area whole = {.box = job->placement.extent, .crs = job->placement.crs};
    hg_provider provider;
    const bool ok =
        hg_open_source("--minus-source", job->options->earlier_source, false, &provider, error) &&
        hg_download_earlier(job->options, &provider,
                            job->areas.count > 0 ? &job->areas : &(hg_area_list){&whole, 1},
                            &job->placement, job->catalog.kind, &job->earlier.downloads, error);
    hg_provider_free(&provider);
    return ok;
}

static bool open_catalog(hg_job *job, hg_error *error) {
    const hg_text_list *lists[] = {[HG_MODEL_UNKNOWN] = &job->options->earlier,
                                   [HG_MODEL_SURFACE] = &job->earlier.downloads.surface,
                                   [HG_MODEL_TERRAIN] = &job->earlier.downloads.terrain};
    hg_input *inputs = NULL;
    int count = 0;
    for (hg_model model = 0; model < HG_COUNT(lists); model++) {
        for (int i = 0; lists[model] && i < lists[model]->count; i++) {
            HG_APPEND(inputs, count, ((hg_input){lists[model]->items[i], model}));
        }
    }
    const hg_catalog *earlier = &job->earlier.catalog;
    const hg_height_kind kind = job->catalog.kind;
    const bool ok =
        hg_catalog_open(inputs, count, &job->overrides, &kind, &job->earlier.catalog, error);
    free(inputs);
    // The catalog's own advice, --dsm or --dtm, would add to the later survey.
    const bool lacks_surface = earlier->surface.count == 0;
    if (!ok && error->status == HG_EXIT_USAGE && earlier->kind == kind &&
        earlier->fill_kind == kind && lacks_surface != (earlier->terrain.count == 0)) {
        hg_set_error(
            error, HG_EXIT_USAGE,
            "comparing heights of the kind %s needs a %s model, and the earlier survey has none; "
            "see --height",
            hg_height_kind_names[kind], lacks_surface ? "surface" : "terrain");
    }
    if (ok) {
        hg_align_datums(&job->earlier.catalog);
        hg_wrap_longitudes(&job->earlier.catalog, &job->overrides);
    }
    return ok;
}

static bool place(hg_job *job, hg_error *error) {
    const hg_box later = job->placement.extent;
    const bool has_areas = job->areas.count > 0;
    hg_placement *earlier = &job->earlier.placement;
    return hg_place_sources_on(&job->earlier.catalog, &job->placement,
                               has_areas ? job->boxes : &later, has_areas ? job->areas.count : 1,
                               earlier, error) &&
           (hg_boxes_overlap(later, earlier->extent) ||
            HG_FAIL(error,
                    "the surveys do not overlap: %s covers " HG_BOX_FORMAT
                    " and the later one " HG_BOX_FORMAT,
                    earlier->main->items[0].source->label, HG_BOX_VALUES(earlier->extent),
                    HG_BOX_VALUES(later)));
}

bool hg_open_earlier(hg_job *job, hg_error *error) {
    if (job->options->earlier.count == 0 && !job->options->earlier_source) {
        return true;
    }
    if (job->options->earlier_source && !download(job, error)) {
        return false;
    }
    if (!open_catalog(job, error) || !place(job, error)) {
        hg_prefix_error(error, "--minus");
        return false;
    }
    warn_of_datums(&job->catalog, &job->earlier.catalog);
    warn_of_one_survey(job->placement.main, job->earlier.placement.main);
    const double cell_m = job->earlier.placement.main->items[0].cell_m;
    if (is_earlier_coarser(job) &&
        (job->options->resolution_m < BLURRED_CELLS * cell_m || job->options->lowered_classes)) {
        hg_warn("--minus: its cells of %.3g m are coarser than the later ones, so the edges of "
                "roofs and crowns show as change%s; see --resolution",
                cell_m,
                job->options->lowered_classes ? ", and its classes are not to be trusted" : "");
    }
    return true;
}

void hg_check_offset(const hg_job *job, const char *path, double offset_m) {
    if (hg_subtracts_survey(job) &&
        fabs(offset_m) > LARGE_OFFSET_M * (is_earlier_coarser(job) ? COARSE_LEEWAY : 1)) {
        hg_warn("%s: the two surveys differ by %+.2f m throughout, which shows as change; they may "
                "have other datums or units",
                path, offset_m);
    }
}
