#include "prep/cli/photos.h"

#include "common/format/photo.h"
#include "common/format/pyramid.h"
#include "prep/cli/downloads.h"
#include "prep/stage/drape.h"

#define ROUNDING_PX 1e-4
#define FINEST_SCALE 8.0 // finer pixels show only how coarse the heights are

static double most_scale(hg_rect cells) {
    return fmin((double)HG_MAX_PHOTO_SIDE_PX / hg_max(cells.width, cells.height),
                sqrt(HG_MAX_PHOTO_PIXELS / (double)hg_rect_cells(cells)));
}

static double useful_scale(const hg_prep_options *options, hg_rect cells) {
    return options->writes_pyramid ? HG_MAX_PHOTO_SCALE : fmin(FINEST_SCALE, most_scale(cells));
}

static bool download_photo(hg_job *job, hg_error *error) {
    const char *name = job->options->photo_source;
    hg_provider provider;
    hg_text_list paths = {0};
    const bool ok =
        hg_open_source("--photo-source", name ? name : "pdok-photo", true, &provider, error) &&
        hg_download_map_photo(job->options, &provider, &job->placement, job->boxes,
                              job->areas.count, useful_scale, &paths, error) &&
        hg_add_pictures(&job->pictures, &paths, provider.credit, job->placement.crs, error);
    hg_text_list_free(&paths);
    hg_provider_free(&provider);
    return ok;
}

bool hg_open_photos(hg_job *job, hg_error *error) {
    const hg_placement *placement = &job->placement;
    if (!hg_add_pictures(&job->pictures, &job->options->photos, NULL, placement->crs, error)) {
        return false;
    }
    const hg_picture *first = job->pictures.items;
    if (first && isinf(hg_finest_pixel(&job->pictures, placement->extent))) {
        return HG_FAIL(error,
                       "%s: the photo covers " HG_BOX_FORMAT
                       " in the map's CRS, and the heights " HG_BOX_FORMAT,
                       first->source->label, HG_BOX_VALUES(first->box),
                       HG_BOX_VALUES(placement->extent));
    }
    if (job->options->downloads_photo && !download_photo(job, error)) {
        return false;
    }
    const bool carries = hg_shows_photo(job->options->format) && job->kind != HG_CHANGE;
    for (int i = 0; carries && i < placement->main->count; i++) {
        if (placement->main->items[i].source->is_needed) {
            hg_add_own_picture(&job->pictures, placement->main->items[i].source, placement->crs);
        }
    }
    return true;
}

/// Pixels along a cell of the target; 0 when no photo lies there.
static double scale_of(const hg_job *job, const hg_target *target) {
    const hg_rect cells = target->frame.cells;
    const hg_box box = hg_frame_box(&target->frame, job->placement.lattice);
    const double pixel = hg_finest_pixel(&job->pictures, box);
    const double cell =
        sqrt((box.xmax - box.xmin) * (box.ymax - box.ymin) / (double)hg_rect_cells(cells));
    return isinf(pixel) ? 0 : hg_clampd(cell / pixel, 1, FINEST_SCALE);
}

static hg_raster *drape(const hg_job *job, const hg_target *target, double scale) {
    const hg_rect cells = target->frame.cells;
    const int size_px[] = {hg_max(1, (int)(cells.width * scale + ROUNDING_PX)),
                           hg_max(1, (int)(cells.height * scale + ROUNDING_PX))};
    return scale > 0 ? hg_drape(&job->pictures, job->placement.crs,
                                hg_frame_box(&target->frame, job->placement.lattice), size_px)
                     : NULL;
}

hg_raster *hg_photo_raster(const hg_job *job, const hg_target *target) {
    return drape(job, target, fmin(scale_of(job, target), most_scale(target->frame.cells)));
}

hg_raster *hg_pyramid_photo(const hg_job *job, const hg_target *target, int *scale) {
    const double own = scale_of(job, target);
    *scale = own > 0 ? hg_min(1 << lrint(log2(own)), HG_MAX_PHOTO_SCALE) : 0;
    return drape(job, target, *scale);
}
