#include "prep/cli/collect_areas.h"

#include "common/base/memory.h"
#include "prep/cli/area/csv.h"
#include "prep/cli/area/place.h"
#include "prep/cli/area/shape.h"
#include "prep/cli/area/vector.h"

#include <string.h>

/// `crs` serves for coordinates that come without one; `is_stated` when the user named it.
static bool read_list(const char *path, const hg_crs *crs, bool is_stated, hg_area_list *areas,
                      hg_error *error) {
    const bool is_text = hg_ends_with(path, ".csv") || hg_ends_with(path, ".tsv") ||
                         hg_ends_with(path, ".txt") || hg_starts_with(path, "/dev/");
    const bool ok = is_text ? hg_read_csv_areas(path, crs, areas, error)
                            : hg_read_vector_areas(path, crs, areas, error);
    // A GeoJSON that names no CRS passes for degrees, whatever it holds.
    for (int i = 0; is_stated && i < areas->count; i++) {
        areas->items[i].crs = hg_area_misfits_its_crs(&areas->items[i]) ? crs : areas->items[i].crs;
    }
    return ok && (areas->count > 0 || HG_FAIL(error, "%s: holds no area", path));
}

static bool read_clip(const hg_prep_options *options, const hg_crs *crs, hg_area *clip,
                      hg_error *error) {
    hg_area_list parts = {0};
    hg_box box;
    bool ok = read_list(options->clip, crs, options->area_crs, &parts, error) &&
              hg_join_shapes(&parts, options->clip, clip, error);
    hg_area_list_free(&parts);
    if (ok && !hg_area_box(clip, options->size_m, clip->crs, &box, error)) {
        hg_prefix_error(error, "%s", options->clip);
        ok = false;
    }
    return ok;
}

static hg_area area_around(const hg_area *clip) {
    hg_area area = {.crs = clip->crs, .box = clip->box, .hull_count = clip->hull_count};
    const size_t bytes = 2 * (size_t)clip->hull_count * sizeof *clip->hull;
    area.hull = clip->hull ? memcpy(hg_alloc(bytes, 1), clip->hull, bytes) : NULL;
    return area;
}

bool hg_collect_areas(const hg_prep_options *options, const hg_crs *input_crs, hg_area_list *areas,
                      hg_error *error) {
    *areas = (hg_area_list){0};
    hg_area area = {.crs = input_crs, .box = options->bbox, .is_point = !options->has_bbox};
    if (options->area_crs) {
        area.crs = hg_crs_parse(options->area_crs, error);
        if (!area.crs) {
            hg_prefix_error(error, "--area-crs");
            return false;
        }
    }
    if (options->clip && !read_clip(options, area.crs, &areas->clip, error)) {
        return false;
    }
    if (options->areas) {
        return read_list(options->areas, area.crs, options->area_crs, areas, error);
    }
    double center[2] = {options->center[0], options->center[1]};
    if (options->place) {
        area.crs = hg_crs_parse("EPSG:28992", error);
        if (!area.crs || !hg_find_place(options->place, center, error)) {
            return false;
        }
    }
    if (area.is_point) {
        area.box = hg_box_around(center[0], center[1], 0, 0);
    }
    if (options->has_bbox || options->has_size) {
        HG_APPEND(areas->items, areas->count, area);
    } else if (options->clip) {
        HG_APPEND(areas->items, areas->count, area_around(&areas->clip));
    }
    return true;
}

bool hg_place_clips(const hg_prep_options *options, const hg_crs *crs, hg_area_list *areas,
                    hg_error *error) {
    for (int i = 0; options->clips_areas && i < areas->count; i++) {
        hg_area *area = &areas->items[i];
        hg_repair_shape(area);
        if (!area->problem && !area->is_point && !hg_place_shape(area, crs, error)) {
            area->problem = hg_copy_text(error->message);
        }
    }
    if (options->clip && !hg_place_shape(&areas->clip, crs, error)) {
        hg_prefix_error(error, "%s", options->clip);
        return false;
    }
    return true;
}
