#include "prep/cli/collect_areas.h"

#include "common/base/memory.h"
#include "prep/cli/area/csv.h"
#include "prep/cli/area/place.h"
#include "prep/cli/area/vector.h"

static bool read_list(const char *path, const hg_crs *crs, hg_area_list *areas, hg_error *error) {
    const bool is_text = hg_ends_with(path, ".csv") || hg_ends_with(path, ".tsv") ||
                         hg_ends_with(path, ".txt") || hg_starts_with(path, "/dev/");
    const bool ok = is_text ? hg_read_csv_areas(path, crs, areas, error)
                            : hg_read_vector_areas(path, crs, areas, error);
    return ok && (areas->count > 0 || HG_FAIL(error, "%s: holds no area", path));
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
                hg_area_misfits_its_crs(&areas->items[i]) ? area.crs : areas->items[i].crs;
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
