#include "prep/cli/area/area.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/source/geo/transform.h"

#include <ogr_api.h>
#include <stdlib.h>
#include <string.h>

bool hg_area_misfits_its_crs(const hg_area *area) {
    return area->crs && area->crs->is_geographic &&
           !hg_boxes_overlap(hg_box_around(area->box.xmin, area->box.ymin, 1e-9, 1e-9),
                             (hg_box){-360, -90, 360, 90});
}

static void free_area(hg_area *area) {
    free(area->name);
    free(area->origin);
    free(area->problem);
    free(area->hull);
    OGR_G_DestroyGeometry(area->shape);
    hg_polygons_free(&area->kept);
}

void hg_area_list_free(hg_area_list *areas) {
    for (int i = 0; i < areas->count; i++) {
        free_area(&areas->items[i]);
    }
    free_area(&areas->clip);
    free(areas->items);
    *areas = (hg_area_list){0};
}

static bool box_of_hull(const hg_area *area, const hg_crs *crs, hg_box *box, hg_error *error) {
    const size_t count = (size_t)area->hull_count;
    double *x = memcpy(hg_alloc(2 * count, sizeof *x), area->hull, 2 * count * sizeof *x);
    double *y = x + count;
    const bool ok = hg_transform_points(area->crs, crs, area->hull_count, x, y, error);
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
    if (hg_area_misfits_its_crs(area)) {
        return HG_FAIL(error,
                       "%.10g,%.10g is not a longitude and latitude, as %s has; name the CRS of "
                       "these coordinates with --area-crs",
                       area->box.xmin, area->box.ymin, area->crs->title);
    }
    bool ok = false;
    if (area->is_point) {
        ok = box_around_point(area, size_m, crs, box, error);
    } else if (area->hull && area->crs != crs) {
        ok = box_of_hull(area, crs, box, error);
    } else {
        ok = hg_transform_box(area->crs, crs, area->box, box, error);
    }
    return ok && (isfinite(box->xmax - box->xmin + box->ymax - box->ymin) ||
                  HG_FAIL(error, "the area lies too far from the input to have a place in %s",
                          crs ? crs->title : "its CRS"));
}
