#include "prep/cli/area/area.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/cli/area/csv.h"
#include "prep/cli/area/place.h"
#include "prep/cli/area/vector.h"
#include "prep/source/geo/transform.h"

#include <stdlib.h>
#include <string.h>

static bool read_list(const char *path, const hg_crs *crs, hg_area_list *areas, hg_error *error) {
    const bool is_text = hg_ends_with(path, ".csv") || hg_ends_with(path, ".tsv") ||
                         hg_ends_with(path, ".txt") || hg_starts_with(path, "/dev/");
    const bool ok = is_text ? hg_read_csv_areas(path, crs, areas, error)
                            : hg_read_vector_areas(path, crs, areas, error);
    return ok && (areas->count > 0 || HG_FAIL(error, "%s: holds no area", path));
}

static bool misfits_its_crs(const hg_area *area) {
    return area->crs && area->crs->is_geographic &&
           !hg_boxes_overlap(hg_box_around(area->box.xmin, area->box.ymin, 1e-9, 1e-9),
                             (hg_box){-360, -90, 360, 90});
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
    if (options->areas) {
        const bool ok = read_list(options->areas, area.crs, areas, error);
        // A GeoJSON that names no CRS passes for degrees, whatever it holds.
        for (int i = 0; options->area_crs && i < areas->count; i++) {
            areas->items[i].crs =
                misfits_its_crs(&areas->items[i]) ? area.crs : areas->items[i].crs;
        }
        return ok;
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
    }
    return true;
}

void hg_area_list_free(hg_area_list *areas) {
    for (int i = 0; i < areas->count; i++) {
        free(areas->items[i].name);
        free(areas->items[i].origin);
        free(areas->items[i].problem);
        free(areas->items[i].outline);
    }
    free(areas->items);
    *areas = (hg_area_list){0};
}

static bool box_of_outline(const hg_area *area, const hg_crs *crs, hg_box *box, hg_error *error) {
    const size_t count = (size_t)area->outline_count;
    double *x = memcpy(hg_alloc(2 * count, sizeof *x), area->outline, 2 * count * sizeof *x);
    double *y = x + count;
    const bool ok = hg_transform_points(area->crs, crs, area->outline_count, x, y, error);
    *box = HG_EMPTY_BOX;
    for (size_t i = 0; i < count; i++) {
        *box = hg_box_union(*box, (hg_box){x[i], y[i], x[i], y[i]});
    }
    free(x);
    return ok;
}

static bool box_around_point(const hg_area *area, const double size_m[2], const hg_crs *crs,
                             hg_box *box, hg_error *error) {
    if (size_m[0] <= 0) {
        return HG_FAIL(error, "it is a point; give points a size with --size");
    }
    double x = area->box.xmin;
    double y = area->box.ymin;
    double scale_m[2];
    if (!hg_transform_points(area->crs, crs, 1, &x, &y, error) ||
        !hg_ground_scale(crs, x, y, scale_m, error)) {
        return false;
    }
    *box = hg_box_around(x, y, size_m[0] / scale_m[0], size_m[1] / scale_m[1]);
    return true;
}

bool hg_area_box(const hg_area *area, const double size_m[2], const hg_crs *crs, hg_box *box,
                 hg_error *error) {
    if (area->problem) {
        return HG_FAIL(error, "%s", area->problem);
    }
    if (misfits_its_crs(area)) {
        return HG_FAIL(error,
                       "%.10g,%.10g is not a longitude and latitude, as %s has; name the CRS of "
                       "these coordinates with --area-crs",
                       area->box.xmin, area->box.ymin, area->crs->title);
    }
    bool ok = false;
    if (area->is_point) {
        ok = box_around_point(area, size_m, crs, box, error);
    } else if (area->outline && area->crs != crs) {
        ok = box_of_outline(area, crs, box, error);
    } else {
        ok = hg_transform_box(area->crs, crs, area->box, box, error);
    }
    return ok && (isfinite(box->xmax - box->xmin + box->ymax - box->ymin) ||
                  HG_FAIL(error, "the area lies too far from the input to have a place in %s",
                          crs ? crs->title : "its CRS"));
}
