#include "prep/cli/setup.h"

#include "common/base/memory.h"
#include "prep/cli/downloads.h"
#include "prep/cli/earlier.h"
#include "prep/cli/photos.h"
#include "prep/source/align.h"
#include "prep/source/geo/transform.h"

#include <stdlib.h>

#define WIDEST_ZONE_DEG 90
#define POLAR_DEG 80
#define HALF_TURN_DEG 180

static bool parse_crs_option(const char *option, const char *text, const hg_crs **crs,
                             hg_error *error) {
    *crs = text ? hg_crs_parse(text, error) : NULL;
    if (text && !*crs) {
        hg_prefix_error(error, "%s", option);
        return false;
    }
    return true;
}

/// Sets the job's boxes. An area that has none keeps the cause; only a lone one fails the job.
static bool find_boxes(hg_job *job, const hg_crs *crs, hg_error *error) {
    job->boxes = hg_resize(job->boxes, (size_t)job->areas.count, sizeof *job->boxes);
    for (int i = 0; i < job->areas.count; i++) {
        hg_area *area = &job->areas.items[i];
        if (!hg_area_box(area, job->options->size_m, crs, &job->boxes[i], error)) {
            if (!job->options->areas) {
                return false;
            }
            free(area->problem);
            area->problem = hg_copy_text(error->message);
            job->boxes[i] = HG_EMPTY_BOX;
        }
    }
    return true;
}

/// `crs` is the one that the user fixed, or NULL.
static bool download(hg_job *job, const hg_crs *crs, hg_error *error) {
    const hg_prep_options *options = job->options;
    hg_provider provider;
    const bool ok =
        hg_open_source("--source", options->source ? options->source : "pdok", false, &provider,
                       error) &&
        hg_collect_areas(options, provider.crs, &job->areas, error) &&
        hg_download_heights(options, &provider, &job->areas, crs, &job->downloads, error);
    hg_provider_free(&provider);
    return ok;
}

static bool open_catalog(hg_job *job, hg_error *error) {
    const hg_prep_options *options = job->options;
    hg_input *inputs = NULL;
    int count = 0;
    for (int i = 0; i < options->input_count; i++) {
        HG_APPEND(inputs, count, options->inputs[i]);
    }
    for (int i = 0; i < job->downloads.surface.count; i++) {
        HG_APPEND(inputs, count, ((hg_input){job->downloads.surface.items[i], HG_MODEL_SURFACE}));
    }
    for (int i = 0; i < job->downloads.terrain.count; i++) {
        HG_APPEND(inputs, count, ((hg_input){job->downloads.terrain.items[i], HG_MODEL_TERRAIN}));
    }
    const bool ok =
        hg_catalog_open(inputs, count, &job->overrides, options->has_kind ? &options->kind : NULL,
                        &job->catalog, error);
    free(inputs);
    return ok;
}

/// The UTM zone in the middle of the areas, or of the input.
static const hg_crs *choose_utm(const hg_job *job, const hg_crs *input_crs, hg_error *error) {
    const hg_source_list *sources = hg_catalog_main(&job->catalog);
    hg_box extent = HG_EMPTY_BOX;
    hg_box own = HG_EMPTY_BOX;
    for (int i = 0; i < sources->count; i++) {
        const hg_source *source = sources->items[i];
        if (source->crs == input_crs) {
            extent = hg_box_union(extent, source->box);
            own = source->is_second_half ? own : hg_box_union(own, source->box);
        }
    }
    hg_box region = HG_EMPTY_BOX;
    for (int i = 0; i < job->areas.count; i++) {
        hg_box box;
        hg_error ignored;
        if (hg_area_box(&job->areas.items[i], job->options->size_m, input_crs, &box, &ignored) &&
            hg_boxes_overlap(box, extent)) {
            region = hg_box_union(region, hg_box_intersection(box, extent));
        }
    }
    region = hg_box_has_area(region) ? region : own;
    const hg_source *first = sources->items[0];
    const hg_crs *utm =
        hg_local_utm(input_crs, hg_box_center_x(region), hg_box_center_y(region), error);
    const hg_box part = hg_box_intersection(region, first->box);
    if (!utm) {
        hg_prefix_error(error, "%s", first->label);
    } else if (!job->options->areas && part.xmax - part.xmin > WIDEST_ZONE_DEG &&
               fabs(hg_box_center_y(region)) < POLAR_DEG) {
        hg_set_error(error, HG_EXIT_USAGE,
                     "%s: %.0f degrees of longitude fit no local map; give an area, or a --crs "
                     "such as EPSG:4087",
                     first->label, part.xmax - part.xmin);
        utm = NULL;
    }
    return utm;
}

/// A web map is projected from the input's own cells, unless an area passes the 180th meridian.
static bool stays_in_degrees(const hg_job *job, const hg_crs *crs) {
    bool stays = job->options->format == HG_FORMAT_PMTILES && crs && crs->is_geographic;
    for (int i = 0; stays && i < job->areas.count; i++) {
        hg_box box;
        hg_error ignored;
        stays = hg_area_box(&job->areas.items[i], job->options->size_m, crs, &box, &ignored) &&
                box.xmin >= -HALF_TURN_DEG && box.xmax <= HALF_TURN_DEG;
    }
    return stays;
}

bool hg_job_open(const hg_prep_options *options, hg_job *job, hg_error *error) {
    *job = (hg_job){.options = options, .overrides = options->overrides};
    job->overrides.spares_downloads = (options->downloads || options->earlier_source) &&
                                      options->input_count + options->earlier.count > 0;
    const hg_crs *crs = NULL;
    if (!parse_crs_option("--src-crs", options->source_crs, &job->overrides.crs, error) ||
        !parse_crs_option("--crs", options->crs, &crs, error) ||
        (options->downloads && !download(job, crs, error)) || !open_catalog(job, error) ||
        !hg_settle_kind(job, error)) {
        return false;
    }
    const hg_crs *input_crs = hg_catalog_main(&job->catalog)->items[0]->crs;
    if (!options->downloads && !hg_collect_areas(options, input_crs, &job->areas, error)) {
        return false;
    }
    hg_align_datums(&job->catalog);
    crs = stays_in_degrees(job, input_crs) ? input_crs : crs;
    // A map in degrees keeps the file's own longitudes, unless an area is west of Greenwich.
    bool is_west = false;
    for (int i = 0; i < job->areas.count; i++) {
        is_west |= job->areas.items[i].box.xmin < 0;
    }
    if (!crs || !crs->is_geographic || is_west) {
        hg_wrap_longitudes(&job->catalog, &job->overrides);
    }
    const bool is_crs_fixed = crs != NULL;
    if (!crs && input_crs && input_crs->is_geographic) {
        crs = choose_utm(job, input_crs, error);
        if (!crs) {
            return false;
        }
    }
    crs = crs ? crs : input_crs;
    return hg_place_clips(options, crs, &job->areas, error) && find_boxes(job, crs, error) &&
           hg_place_sources(&job->catalog, crs, is_crs_fixed, job->boxes, job->areas.count,
                            &job->placement, error) &&
           hg_open_earlier(job, error) && hg_open_photos(job, error);
}

void hg_job_close(hg_job *job) {
    hg_placement_free(&job->placement);
    free(job->boxes);
    hg_area_list_free(&job->areas);
    hg_catalog_close(&job->catalog);
    hg_placement_free(&job->earlier.placement);
    hg_catalog_close(&job->earlier.catalog);
    hg_downloads_free(&job->earlier.downloads);
    hg_picture_list_free(&job->pictures);
    hg_downloads_free(&job->downloads);
}
