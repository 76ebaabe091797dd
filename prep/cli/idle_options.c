#include "prep/cli/idle_options.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/stage/classify/classify.h"

void hg_warn_of_idle_options(const hg_job *job) {
    const hg_prep_options *o = job->options;
    bool needs_cell_size = false;
    for (int i = 0; i < job->catalog.all.count; i++) {
        const hg_source *source = job->catalog.all.items[i];
        // The report on the sources names those that go by their sidecar.
        needs_cell_size |=
            source->state == HG_USABLE && (source->lacks_position || source->heightmap.has_sidecar);
    }
    hg_error ignored;
    const hg_crs *area_crs = o->area_crs ? hg_crs_parse(o->area_crs, &ignored) : NULL;
    bool has_point = false;
    bool has_outline = false;
    bool is_in_area_crs = o->clip && job->areas.clip.crs == area_crs;
    for (int i = 0; i < job->areas.count; i++) {
        has_point |= job->areas.items[i].is_point;
        has_outline |= !job->areas.items[i].is_point;
        is_in_area_crs |= job->areas.items[i].crs == area_crs;
    }
    const bool is_bare = job->catalog.kind == HG_TERRAIN ||
                         job->placement.cell_m > HG_LARGEST_CLASSED_M ||
                         job->placement.cell_m < HG_FINEST_SHRUNK_M;
    const struct {
        bool is_idle;
        const char *option, *reason;
    } rules[] = {
        {o->has_max_download && !o->downloads && !o->downloads_photo && !o->earlier_source,
         "--max-download", "nothing is downloaded"},
        {o->overrides.cell_size > 0 && !needs_cell_size, "--src-cell-size",
         "every file has a position; --resolution resamples"},
        {o->has_size && !has_point, "--size", "it is for points, and every area has its own box"},
        {o->clips_areas && !has_outline, "--clip-areas", "the list has no polygons"},
        {area_crs && !is_in_area_crs, "--area-crs", "the list of areas states its own CRS"},
        {o->has_sea_level && job->catalog.fill_kind == HG_ABOVE_GROUND, "--sea-level",
         "above ground, all water is at 0; see --height"},
        {o->lowered_classes && is_bare, o->tidies ? "--tidy" : "--without",
         "only a surface with cells of 1 cm to 2 m tells buildings and trees apart"},
        {(o->photos.count > 0 || o->downloads_photo) && hg_is_mesh(o->format) &&
             o->format != HG_FORMAT_GLB,
         o->photos.count > 0 ? "--photo" : "--download-photo",
         "of the models only a .glb holds a photo, so it is only written beside it"},
        {o->has_bits && !hg_samples_need_range(o), "--bits", "only grey samples have a choice"},
        {o->writes_pyramid && o->writes_mask, "--mask", "a pyramid's tiles hold their mask"},
        {o->writes_pyramid && o->writes_classes, "--classes", "a pyramid's tiles hold theirs"},
        {o->is_quiet && o->is_verbose, "--quiet", "--verbose is given too"},
    };
    for (size_t i = 0; i < HG_COUNT(rules); i++) {
        if (rules[i].is_idle) {
            hg_warn("%s has no effect: %s", rules[i].option, rules[i].reason);
        }
    }
}
