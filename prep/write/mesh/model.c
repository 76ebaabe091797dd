#include "prep/write/mesh/model.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/write/mesh/gltf.h"
#include "prep/write/mesh/obj.h"
#include "prep/write/mesh/stl.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define LEAST_ERROR_M 1e-5 // less is rounding
enum { LEAST_SOLID_TRIANGLES = 2 + 4 * HG_BASE_TRIANGLES_PER_BORDER_POINT };

static bool check_size(const char *path, const hg_sidecar *sidecar, const hg_prep_options *options,
                       hg_error *error) {
    if (hg_min(sidecar->width, sidecar->height) < 2 ||
        hg_max(sidecar->width, sidecar->height) > HG_MAX_MESH_SIDE) {
        return HG_FAIL(error, "%s: a mesh needs from 2 to %d cells a side, not %d x %d", path,
                       HG_MAX_MESH_SIDE, sidecar->width, sidecar->height);
    }
    return options->base_m == 0 || !options->max_triangles ||
           options->max_triangles >= LEAST_SOLID_TRIANGLES ||
           HG_FAIL(error, "%s: a solid needs at least %d triangles", path, LEAST_SOLID_TRIANGLES);
}

/// Cells outside the input lie at the bottom of the range, so that a solid stays closed.
static bool load_heights(const hg_product *product, float *heights_m, hg_error *error) {
    const hg_sidecar *sidecar = product->sidecar;
    if (!hg_store_heights(product->store, 0, sidecar->height, heights_m, error)) {
        return false;
    }
    for (size_t i = 0; i < hg_at(0, sidecar->height, sidecar->width); i++) {
        heights_m[i] =
            hg_clampf(heights_m[i], (float)sidecar->min_height_m, (float)sidecar->max_height_m);
    }
    return true;
}

static void describe_model(json_object *json, const hg_sidecar *sidecar,
                           const hg_prep_options *options, const hg_mesh *mesh, double error_m) {
    const char *const heightmap_only[] = {"bits", "encoding", "row_order"};
    for (size_t i = 0; i < HG_COUNT(heightmap_only); i++) {
        json_object_object_del(json, heightmap_only[i]);
    }
    hg_json_set_text(json, "format", "hoogte-mesh");
    const hg_box box = sidecar->bbox;
    const double origin[] = {box.xmin + (box.xmax - box.xmin) / sidecar->width / 2,
                             box.ymin + (box.ymax - box.ymin) / sidecar->height / 2};
    hg_json_set_numbers(json, "origin", origin, 2);
    hg_json_set_text(json, "up", options->format == HG_FORMAT_GLB ? "y" : "z");
    hg_json_set_text(json, "unit", options->print_size_mm > 0 ? "mm" : "m");
    hg_json_set_number(json, "units_per_m", mesh->units_per_m);
    hg_json_set_number(json, "triangles", (double)mesh->triangle_count);
    hg_json_set_number(json, "max_error_m", hg_widen_float((float)error_m));
}

static bool write_stl(hg_staged_file *file, const hg_mesh *mesh, const hg_sidecar *sidecar,
                      const json_object *json, hg_error *error) {
    double origin[2] = {0};
    hg_json_get_numbers(json, "origin", 2, origin);
    const bool has_code = sidecar->crs && !strchr(sidecar->crs, '[');
    char *title =
        hg_format("hoogte %s origin %.12g %.12g %.6g %s/m", has_code ? sidecar->crs : "", origin[0],
                  origin[1], mesh->units_per_m, hg_json_get_text(json, "unit"));
    const bool ok = hg_write_stl(file, mesh, title, error);
    free(title);
    return ok;
}

static bool write_glb(hg_staged_file *file, const hg_mesh *mesh, const hg_product *product,
                      const float *heights_m, json_object *json, hg_error *error) {
    const hg_sidecar *sidecar = product->sidecar;
    const size_t cells = hg_at(0, sidecar->height, sidecar->width);
    const char *ramp = hg_default_ramp_name(sidecar);
    uint8_t *marks = hg_alloc(cells, 1);
    hg_mesh_paint paint = {
        .has_walls = strcmp(ramp, "city") == 0, .marks = marks, .stride = sidecar->width};
    bool ok = hg_store_marks(product->store, 0, sidecar->height, marks, error) &&
              hg_ramp_load(ramp, &paint.ramp, error);
    if (ok) {
        paint.span = hg_ramp_span_of(&paint.ramp, hg_summarize_heights(heights_m, cells));
        ok = hg_write_glb(file, mesh, &paint, json, error);
    }
    free(marks);
    return ok;
}

bool hg_write_model(hg_staged_file *file, const hg_product *product, const hg_prep_options *options,
                    json_object *json, hg_error *error) {
    const hg_sidecar *sidecar = product->sidecar;
    if (!check_size(file->path, sidecar, options, error)) {
        return false;
    }
    float *heights_m =
        hg_alloc_zero(hg_at(HG_SCAN_LANES, sidecar->height, sidecar->width), sizeof *heights_m);
    if (!load_heights(product, heights_m, error)) {
        free(heights_m);
        return false;
    }
    const hg_patch_heights map = {
        heights_m,
        sidecar->width,
        {(uint16_t)(sidecar->width - 1), (uint16_t)(sidecar->height - 1)}};
    // The file's own floats must not push a cell past the bound.
    const double rounding_m =
        1e-6 + (double)FLT_EPSILON * (fmax(-sidecar->min_height_m, sidecar->max_height_m) +
                                      4 * (sidecar->max_height_m - sidecar->min_height_m));
    hg_tin tin = hg_triangulate(
        map, (hg_mesh_goal){.max_error_m = fmax(options->max_error_m - rounding_m, LEAST_ERROR_M),
                            .max_triangles = options->max_triangles,
                            .per_border_point =
                                options->base_m > 0 ? HG_BASE_TRIANGLES_PER_BORDER_POINT : 0});
    if (options->has_max_error && tin.error_m > fmax(options->max_error_m, LEAST_ERROR_M)) {
        hg_warn("%s: --max-triangles stops at an error of %.4g m, short of --max-error", file->path,
                tin.error_m);
    }
    hg_mesh mesh = hg_shape_mesh(&tin, map,
                                 (hg_mesh_shape){{sidecar->cell_size_m[0], sidecar->cell_size_m[1]},
                                                 options->base_m,
                                                 options->print_size_mm});
    describe_model(json, sidecar, options, &mesh, tin.error_m);
    hg_tin_free(&tin);
    bool ok = false;
    if (options->format == HG_FORMAT_STL) {
        ok = write_stl(file, &mesh, sidecar, json, error);
    } else if (options->format == HG_FORMAT_OBJ) {
        ok = hg_write_obj(file, &mesh, hg_json_line(json), error);
    } else {
        ok = write_glb(file, &mesh, product, heights_m, json, error);
    }
    hg_mesh_free(&mesh);
    free(heights_m);
    return ok;
}
