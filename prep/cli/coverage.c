#include "prep/cli/coverage.h"

#include "common/base/log.h"
#include "prep/source/geo/transform.h"

#include <stdlib.h>

static bool touches_when_swapped(const hg_job *job, const hg_area *area) {
    const hg_box given = area->box;
    const hg_area swapped = {.crs = area->crs,
                             .box = {given.ymin, given.xmin, given.ymax, given.xmax},
                             .is_point = area->is_point};
    hg_box box;
    hg_error ignored;
    return hg_area_box(&swapped, job->options->size_m, job->placement.crs, &box, &ignored) &&
           hg_placed_touch(job->placement.main, box);
}

static const char *likely_cause(const hg_job *job, const hg_area *area) {
    const hg_box globe = {-180, -90, 180, 90};
    const bool looks_like_degrees = area->box.xmin >= globe.xmin && area->box.xmax <= globe.xmax &&
                                    area->box.ymin >= globe.ymin && area->box.ymax <= globe.ymax;
    if (touches_when_swapped(job, area)) {
        return "x and y seem swapped: easting or longitude comes first";
    }
    if (looks_like_degrees && area->crs && !area->crs->is_geographic) {
        return "these look like degrees: add --area-crs EPSG:4326";
    }
    return "it may need other tiles, or be in another CRS (see --area-crs)";
}

static bool refuse_outside(const hg_job *job, const hg_area *area, hg_error *error) {
    const hg_placement *placement = &job->placement;
    const hg_crs *crs = placement->crs;
    hg_box in_area_crs;
    char *also = NULL;
    if (area->crs != crs &&
        hg_transform_box(crs, area->crs, placement->extent, &in_area_crs, error)) {
        also =
            hg_format(", or " HG_BOX_FORMAT " in %s", HG_BOX_VALUES(in_area_crs), area->crs->title);
    }
    char *given = area->is_point ? hg_format("around %.10g,%.10g", area->box.xmin, area->box.ymin)
                                 : hg_format(HG_BOX_FORMAT, HG_BOX_VALUES(area->box));
    hg_set_error(error, HG_EXIT_FAILED,
                 "the area %s lies outside the input, whose extent is " HG_BOX_FORMAT "%s%s%s; %s",
                 given, HG_BOX_VALUES(placement->extent), crs ? " in " : "", crs ? crs->title : "",
                 also ? also : "", likely_cause(job, area));
    free(given);
    free(also);
    return false;
}

/// Where a damaged file belongs is unknown, so it may be left out only when nothing is missing.
static bool check_damaged(const hg_job *job, const hg_area *area, hg_box box, hg_error *error) {
    const hg_placement *placement = &job->placement;
    for (int i = 0; i < job->catalog.all.count; i++) {
        const hg_source *source = job->catalog.all.items[i];
        if (source->state != HG_DAMAGED) {
            continue;
        }
        const hg_model model = source->hints.model;
        const hg_placed_list *peers =
            model == HG_MODEL_SURFACE ? &placement->surface : &placement->terrain;
        if (!area || !hg_placed_cover(model == HG_MODEL_UNKNOWN ? placement->main : peers, box)) {
            return HG_FAIL(error, "%s: %s", source->label, source->reason);
        }
    }
    return true;
}

static bool check_terrain(const hg_job *job, const hg_area *area, hg_box box, hg_error *error) {
    const hg_placement *placement = &job->placement;
    if (!hg_placed_touch(&placement->terrain, box)) {
        return HG_FAIL(error,
                       "no terrain model covers " HG_BOX_FORMAT "; add it, or use --height surface",
                       HG_BOX_VALUES(box));
    }
    const double slack =
        2 * placement->lattice.cell_x * placement->terrain.items[0].cell_m / placement->cell_m;
    for (int i = 0; i < placement->surface.count; i++) {
        const hg_box part = hg_box_intersection(placement->surface.items[i].box, box);
        const hg_box inner = hg_box_grown(part, -slack);
        if (hg_box_has_area(inner) && !hg_placed_cover(&placement->terrain, inner)) {
            hg_warn("%s%sthe terrain model does not cover all of %s; the ground there is a guess",
                    area && area->origin ? area->origin : "", area && area->origin ? ": " : "",
                    placement->surface.items[i].source->name);
            break;
        }
    }
    return true;
}

bool hg_check_coverage(const hg_job *job, const hg_area *area, hg_box box, hg_error *error) {
    return check_damaged(job, area, box, error) &&
           (!area || hg_placed_touch(job->placement.main, box) ||
            refuse_outside(job, area, error)) &&
           (job->catalog.fill_kind != HG_ABOVE_GROUND || check_terrain(job, area, box, error));
}
