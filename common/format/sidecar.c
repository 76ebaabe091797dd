#include "common/format/sidecar.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/base/unicode.h"
#include "common/base/values.h"

#include <stdlib.h>
#include <string.h>

const char *const hg_height_kind_names[] = {"above-ground", "surface", "terrain", "change", NULL};
static const char *const row_order_names[] = {"north-first", "south-first", NULL};

json_object *hg_sidecar_to_json(const hg_sidecar *sidecar) {
    json_object *json = HG_JSON(
        {"format", hg_json_text(HG_SIDECAR_KEYWORD)},
        {"version", hg_json_number(HG_FORMAT_VERSION)}, {"width", hg_json_number(sidecar->width)},
        {"height", hg_json_number(sidecar->height)}, {"bits", hg_json_number(sidecar->bits)},
        {"min_height_m", hg_json_number(sidecar->min_height_m)},
        {"max_height_m", hg_json_number(sidecar->max_height_m)},
        {"height_kind", hg_json_text(hg_height_kind_names[sidecar->height_kind])});
    json_object_object_add(json, "crs", hg_json_text(sidecar->crs)); // null, when it has none
    HG_JSON_ADD(json, {"bbox", hg_json_numbers((double[]){HG_BOX_VALUES(sidecar->bbox)}, 4)},
                {"cell_size_m", hg_json_numbers(sidecar->cell_size_m, 2)},
                {"encoding", hg_json_text(hg_encoding_names[sidecar->encoding])},
                {"row_order", hg_json_text(row_order_names[sidecar->south_row_first])},
                {"mask", hg_json_text(sidecar->mask)}, {"classes", hg_json_text(sidecar->classes)},
                {"photo", hg_json_text(sidecar->photo)}, {"credit", hg_json_text(sidecar->credit)},
                {"heights_id", hg_json_text(sidecar->heights_id)},
                {"job_id", hg_json_text(sidecar->job_id)});
    const hg_bearings place = sidecar->bearings;
    if (sidecar->has_bearings) {
        HG_JSON_ADD(
            json,
            {"center_deg", hg_json_numbers((double[]){place.longitude_deg, place.latitude_deg}, 2)},
            {"north_deg", hg_json_number(place.north_deg)});
    }
    const hg_box input = sidecar->input_bbox;
    if (hg_box_has_area(input) && isfinite(input.xmax)) {
        HG_JSON_ADD(json, {"input_bbox", hg_json_numbers((double[]){HG_BOX_VALUES(input)}, 4)});
    }
    if (sidecar->file.bytes > 0) {
        HG_JSON_ADD(json, {"file_bytes", hg_json_number((double)sidecar->file.bytes)},
                    {"file_crc32", hg_json_number(sidecar->file.crc32)});
    }
    return json;
}

static bool read_count(const json_object *json, const char *name, int limit, int *count,
                       hg_error *error) {
    double number = 0;
    if (!hg_json_get_number(json, name, &number) || number < 1 || number > limit ||
        number != floor(number)) {
        return HG_FAIL(error, "\"%s\" must be a whole number from 1 to %d", name, limit);
    }
    *count = (int)number;
    return true;
}

/// Leaves `*choice` alone when the member is missing.
static bool read_choice(const json_object *json, const char *name, const char *const *choices,
                        unsigned *choice, hg_error *error) {
    json_object *member = NULL;
    if (!json_object_object_get_ex(json, name, &member) || !member ||
        hg_parse_choice(json_object_get_string(member), choices, choice, error)) {
        return true;
    }
    hg_prefix_error(error, "\"%s\"", name);
    error->status = HG_EXIT_FAILED;
    return false;
}

static bool check_version(const json_object *json, hg_error *error) {
    const char *format = hg_json_get_text(json, "format");
    if (!format || strcmp(format, HG_SIDECAR_KEYWORD) != 0) {
        return HG_FAIL(error, "\"format\" is not \"" HG_SIDECAR_KEYWORD "\"");
    }
    int version = 0;
    return read_count(json, "version", INT32_MAX, &version, error) &&
           (version <= HG_FORMAT_VERSION ||
            HG_FAIL(error, "format version %d is newer than this Hoogte reads (%d); please upgrade",
                    version, HG_FORMAT_VERSION));
}

static bool read_heights(const json_object *json, hg_sidecar *sidecar, hg_error *error) {
    sidecar->height_kind = HG_SURFACE;
    if (!read_count(json, "bits", 32, &sidecar->bits, error) ||
        !read_choice(json, "height_kind", hg_height_kind_names, &sidecar->height_kind, error) ||
        !read_choice(json, "encoding", hg_encoding_names, &sidecar->encoding, error)) {
        return false;
    }
    if (sidecar->encoding == HG_GREY && sidecar->bits != 8 && sidecar->bits != 16) {
        return HG_FAIL(error, "\"bits\" must be 8 or 16");
    }
    if (!hg_json_get_number(json, "min_height_m", &sidecar->min_height_m) ||
        !hg_json_get_number(json, "max_height_m", &sidecar->max_height_m) ||
        sidecar->min_height_m > sidecar->max_height_m || sidecar->min_height_m < -HG_MAX_HEIGHT_M ||
        sidecar->max_height_m > HG_MAX_HEIGHT_M) {
        return HG_FAIL(error, "\"min_height_m\" and \"max_height_m\" must be heights, low to high");
    }
    return true;
}

static bool read_grid(const json_object *json, hg_sidecar *sidecar, hg_error *error) {
    unsigned south_row_first = 0;
    if (!read_count(json, "width", HG_MAX_SIDE_CELLS, &sidecar->width, error) ||
        !read_count(json, "height", HG_MAX_SIDE_CELLS, &sidecar->height, error) ||
        !read_choice(json, "row_order", row_order_names, &south_row_first, error)) {
        return false;
    }
    sidecar->south_row_first = south_row_first;
    double edges[4] = {0};
    bool ok = hg_json_get_numbers(json, "bbox", 4, edges);
    sidecar->bbox = (hg_box){edges[0], edges[1], edges[2], edges[3]};
    for (int i = 0; i < 4; i++) {
        ok = ok && fabs(edges[i]) <= 2 * HG_MAX_COORDINATE;
    }
    if (!ok || edges[2] - edges[0] < 1e-12 || edges[3] - edges[1] < 1e-12) {
        return HG_FAIL(error, "\"bbox\" must be [xmin, ymin, xmax, ymax]");
    }
    double *cell_m = sidecar->cell_size_m;
    if (!hg_json_get_numbers(json, "cell_size_m", 2, cell_m) ||
        fmin(cell_m[0], cell_m[1]) < HG_MIN_CELL_M ||
        fmax(cell_m[0], cell_m[1]) > HG_MAX_COORDINATE) {
        return HG_FAIL(error, "\"cell_size_m\" must be two sizes of at least %g m", HG_MIN_CELL_M);
    }
    return true;
}

void hg_read_origin(const json_object *json, hg_sidecar *sidecar) {
    sidecar->job_id = hg_copy_text(hg_json_get_text(json, "job_id"));
    double edges[4];
    sidecar->input_bbox = hg_json_get_numbers(json, "input_bbox", 4, edges)
                              ? (hg_box){edges[0], edges[1], edges[2], edges[3]}
                              : HG_EVERYWHERE;
    double bytes = 0;
    double crc32 = 0;
    if (hg_json_get_number(json, "file_bytes", &bytes) &&
        hg_json_get_number(json, "file_crc32", &crc32)) {
        sidecar->file = (hg_checksum){(uint64_t)hg_clampd(bytes, 0, 1e18),
                                      (uint32_t)hg_clampd(crc32, 0, UINT32_MAX)};
    }
}

/// Only the sun needs them, so what makes no sense is left out.
static void read_bearings(const json_object *json, hg_sidecar *sidecar) {
    double center_deg[2] = {0};
    double north_deg = 0;
    hg_json_get_number(json, "north_deg", &north_deg);
    sidecar->has_bearings = hg_json_get_numbers(json, "center_deg", 2, center_deg) &&
                            fabs(center_deg[0]) <= 360 && fabs(center_deg[1]) <= 90 &&
                            fabs(north_deg) <= 360;
    sidecar->bearings = (hg_bearings){center_deg[0], center_deg[1], north_deg};
}

bool hg_sidecar_from_json(const json_object *json, hg_sidecar *sidecar, hg_error *error) {
    *sidecar = (hg_sidecar){0};
    if (!check_version(json, error) || !read_grid(json, sidecar, error) ||
        !read_heights(json, sidecar, error)) {
        return false;
    }
    const char *const fields[] = {"mask", "classes", "photo"};
    for (size_t i = 0; i < HG_COUNT(fields); i++) {
        const char *name = hg_json_get_text(json, fields[i]);
        if (name && strchr(name, '/')) {
            return HG_FAIL(error, "\"%s\" must name a file in the same folder", fields[i]);
        }
    }
    sidecar->mask = hg_copy_text(hg_json_get_text(json, "mask"));
    sidecar->classes = hg_copy_text(hg_json_get_text(json, "classes"));
    sidecar->photo = hg_copy_text(hg_json_get_text(json, "photo"));
    sidecar->crs = hg_copy_text(hg_json_get_text(json, "crs"));
    sidecar->credit = hg_copy_text(hg_json_get_text(json, "credit"));
    sidecar->heights_id = hg_copy_text(hg_json_get_text(json, "heights_id"));
    read_bearings(json, sidecar);
    hg_read_origin(json, sidecar);
    return true;
}

bool hg_sidecar_parse(const char *text, size_t size, hg_sidecar *sidecar, hg_error *error) {
    *sidecar = (hg_sidecar){0};
    char *utf8 = hg_decode_text(text, size, NULL, error);
    json_object *json = utf8 ? hg_json_parse(utf8, strlen(utf8), error) : NULL;
    const bool ok = json && hg_sidecar_from_json(json, sidecar, error);
    json_object_put(json);
    free(utf8);
    return ok;
}

void hg_geotransform(const hg_sidecar *sidecar, double affine[6]) {
    const hg_box box = sidecar->bbox;
    affine[0] = box.xmin;
    affine[1] = (box.xmax - box.xmin) / sidecar->width;
    affine[2] = affine[4] = 0;
    affine[3] = box.ymax;
    affine[5] = (box.ymin - box.ymax) / sidecar->height;
}

hg_scale hg_sidecar_scale(const hg_sidecar *sidecar) {
    return hg_scale_of(sidecar->encoding, sidecar->bits, sidecar->min_height_m,
                       sidecar->max_height_m);
}

void hg_sidecar_free(hg_sidecar *sidecar) {
    free(sidecar->crs);
    free(sidecar->mask);
    free(sidecar->classes);
    free(sidecar->photo);
    free(sidecar->credit);
    free(sidecar->heights_id);
    free(sidecar->job_id);
    *sidecar = (hg_sidecar){0};
}
