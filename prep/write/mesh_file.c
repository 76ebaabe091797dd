#include "prep/write/mesh_file.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/write/mesh/gltf.h"
#include "prep/write/mesh/obj.h"
#include "prep/write/mesh/stl.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define LEAST_ERROR_M 1e-5 // less is rounding
/// Tiles keep at least this share of the error for rounding, so that neighbours aim at the same.
#define TILE_ROUNDING_SHARE 0.01

/// A tile takes its floor from the shared range and its scale from a full tile, so that all fit.
static hg_mesh_shape choose_shape(hg_patch_heights map, const hg_product *product) {
    const hg_sidecar *sidecar = &product->sidecar;
    const hg_mesh_settings settings = product->settings.mesh;
    const double *cell_m = sidecar->cell_size_m;
    double lowest_m = sidecar->min_height_m;
    double longest_m =
        fmax((settings.tile_cells[0] - 1) * cell_m[0], (settings.tile_cells[1] - 1) * cell_m[1]);
    if (!settings.tile_cells[0]) {
        float low_m = INFINITY;
        float high_m = -INFINITY;
        for (size_t i = 0; i < hg_at(0, map.last.y + 1, map.stride); i++) {
            low_m = hg_minf(map.heights_m[i], low_m);
            high_m = hg_maxf(map.heights_m[i], high_m);
        }
        lowest_m = (double)low_m;
        longest_m = fmax(fmax(map.last.x * cell_m[0], map.last.y * cell_m[1]),
                         (double)(high_m - low_m) + settings.base_m);
    }
    return (hg_mesh_shape){{cell_m[0], cell_m[1]},
                           settings.print_size_mm > 0 ? settings.print_size_mm / longest_m : 1,
                           settings.base_m > 0,
                           lowest_m - settings.base_m};
}

static hg_mesh build_mesh(const char *path, hg_patch_heights map, hg_product *product) {
    const hg_sidecar *sidecar = &product->sidecar;
    const hg_mesh_settings settings = product->settings.mesh;
    // The file's own floats must not push a cell past the bound.
    const double rounding_m =
        1e-6 + (double)FLT_EPSILON * (fmax(-sidecar->min_height_m, sidecar->max_height_m) +
                                      4 * (sidecar->max_height_m - sidecar->min_height_m));
    const bool is_tile = settings.tile_cells[0] > 0;
    const double spare_m =
        fmax(rounding_m, is_tile ? TILE_ROUNDING_SHARE * settings.max_error_m : 0);
    hg_tin tin = hg_triangulate(
        map,
        (hg_mesh_goal){fmax(settings.max_error_m - spare_m, LEAST_ERROR_M), settings.max_triangles,
                       settings.base_m > 0 ? HG_BASE_TRIANGLES_PER_BORDER_POINT : 0, is_tile});
    if (settings.insists_on_error && tin.error_m > fmax(settings.max_error_m, LEAST_ERROR_M)) {
        hg_warn("%s: --max-triangles stops at an error of %.4g m, short of --max-error", path,
                tin.error_m);
    }
    const hg_mesh mesh = hg_shape_mesh(&tin, map, choose_shape(map, product));
    const hg_box box = sidecar->bbox;
    product->mesh.origin[0] = box.xmin + (box.xmax - box.xmin) / sidecar->width / 2;
    product->mesh.origin[1] = box.ymin + (box.ymax - box.ymin) / sidecar->height / 2;
    product->mesh.units_per_m = mesh.units_per_m;
    product->mesh.triangles = mesh.triangle_count;
    product->mesh.error_m = hg_widen_float((float)tin.error_m);
    hg_tin_free(&tin);
    return mesh;
}

bool hg_write_stl_file(hg_staged_file *file, const hg_mesh_content *content, hg_error *error) {
    const hg_product *product = content->product;
    const char *crs = product->sidecar.crs;
    char *title =
        hg_format("hoogte %s origin %.12g %.12g %.6g %s/m", crs && !strchr(crs, '[') ? crs : "",
                  product->mesh.origin[0], product->mesh.origin[1], content->mesh->units_per_m,
                  product->settings.mesh.print_size_mm > 0 ? "mm" : "m");
    const bool ok = hg_write_stl(file, content->mesh, title, error);
    free(title);
    return ok;
}

bool hg_write_obj_file(hg_staged_file *file, const hg_mesh_content *content, hg_error *error) {
    return hg_write_obj(file, content->mesh, hg_json_line(content->sidecar), error);
}

bool hg_write_glb_file(hg_staged_file *file, const hg_mesh_content *content, hg_error *error) {
    const hg_product *product = content->product;
    const char *ramp = hg_default_ramp_name(&product->sidecar);
    hg_cells *cells = hg_cells_create(product->raster->bounds, 1U << HG_MARKS);
    hg_mesh_paint paint = {
        .has_walls = strcmp(ramp, "city") == 0, .marks = cells->marks, .stride = cells->rect.width};
    bool ok =
        hg_raster_read(product->raster, cells, error) && hg_ramp_load(ramp, &paint.ramp, error);
    if (ok) {
        paint.span = hg_ramp_span_of(
            &paint.ramp, hg_summarize_heights(content->heights_m, hg_rect_cells(cells->rect)));
        ok = hg_write_glb(file, content->mesh, &paint, product->sidecar.credit, content->sidecar,
                          error);
    }
    free(cells);
    return ok;
}

bool hg_write_mesh(hg_staged_file *file, hg_product *product, hg_mesh_writer *write,
                   hg_error *error) {
    const hg_sidecar *sidecar = &product->sidecar;
    const hg_rect rect = product->raster->bounds;
    float *heights_m = hg_alloc_zero(hg_rect_cells(rect) + HG_SCAN_LANES, sizeof *heights_m);
    bool ok = hg_read_heights(product->raster, rect, heights_m, error);
    // Cells outside the input lie at the bottom of the range, so that a solid stays closed.
    for (size_t i = 0; i < hg_rect_cells(rect); i++) {
        heights_m[i] = hg_clampf(hg_is_measured(heights_m[i]) ? heights_m[i] : NAN,
                                 (float)sidecar->min_height_m, (float)sidecar->max_height_m);
    }
    if (ok) {
        const hg_point last = {(uint16_t)(rect.width - 1), (uint16_t)(rect.height - 1)};
        hg_mesh mesh =
            build_mesh(file->path, (hg_patch_heights){heights_m, rect.width, last}, product);
        json_object *json = hg_product_json(product);
        ok = write(file, &(hg_mesh_content){&mesh, product, heights_m, json}, error);
        json_object_put(json);
        hg_mesh_free(&mesh);
    }
    free(heights_m);
    return ok;
}
