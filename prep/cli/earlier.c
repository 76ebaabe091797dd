#include "prep/cli/earlier.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/source/align.h"

#include <stdlib.h>
#include <string.h>

static void warn_of_datums(const hg_catalog *later, const hg_catalog *earlier) {
    if (later->vertical && earlier->vertical && later->kind != HG_ABOVE_GROUND &&
        *later->vertical->datum && *earlier->vertical->datum &&
        strcmp(later->vertical->datum, earlier->vertical->datum) != 0) {
        hg_warn("--minus: its heights are above %s, and the later ones above %s; the difference "
                "shows as change",
                earlier->vertical->datum, later->vertical->datum);
    }
}

bool hg_open_earlier(hg_job *job, hg_error *error) {
    const hg_text_list *paths = &job->options->earlier;
    hg_catalog *later = &job->catalog;
    job->kind = paths->count > 0 ? HG_CHANGE : later->kind;
    if (paths->count == 0) {
        return true;
    }
    if (later->kind == HG_CHANGE) {
        return HG_MISUSE(error, "--minus: %s holds a change already",
                         later->surface.items[0]->label);
    }
    if (!job->options->has_kind && later->fill_kind == HG_ABOVE_GROUND) {
        later->kind = later->fill_kind =
            HG_SURFACE; // above ground, what was dug or washed away is lost
    }
    hg_input *inputs = hg_alloc_zero((size_t)paths->count, sizeof *inputs);
    for (int i = 0; i < paths->count; i++) {
        inputs[i].path = paths->items[i];
    }
    const bool ok = hg_catalog_open(inputs, paths->count, &job->overrides, &later->kind,
                                    &job->earlier.catalog, error);
    free(inputs);
    if (!ok) {
        hg_prefix_error(error, "--minus");
        return false;
    }
    hg_align_datums(&job->earlier.catalog);
    hg_wrap_longitudes(&job->earlier.catalog, &job->overrides);
    warn_of_datums(later, &job->earlier.catalog);
    return true;
}

bool hg_place_earlier(hg_job *job, hg_error *error) {
    if (!hg_subtracts_survey(job)) {
        return true;
    }
    const hg_box later = job->placement.extent;
    const bool has_areas = job->areas.count > 0;
    if (!hg_place_sources_on(&job->earlier.catalog, &job->placement,
                             has_areas ? job->boxes : &later, has_areas ? job->areas.count : 1,
                             &job->earlier.placement, error)) {
        hg_prefix_error(error, "--minus");
        return false;
    }
    const hg_box earlier = job->earlier.placement.extent;
    return hg_boxes_overlap(later, earlier) ||
           HG_FAIL(error,
                   "--minus: the surveys do not overlap: %s covers " HG_BOX_FORMAT
                   " and the later one " HG_BOX_FORMAT,
                   job->earlier.placement.main->items[0].source->label, HG_BOX_VALUES(earlier),
                   HG_BOX_VALUES(later));
}
