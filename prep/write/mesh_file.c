#include "prep/write/mesh_file.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/write/mesh/build.h"
#include "prep/write/mesh/gltf.h"
#include "prep/write/mesh/obj.h"
#include "prep/write/mesh/stl.h"
#include "prep/write/mesh/three_mf.h"
#include "prep/write/mesh_map.h"

#include <errno.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#define LEAST_ERROR_M 1e-5 // less is rounding
/// Tiles keep at least this share of the error for rounding, so that neighbours aim at the same.
#define TILE_ROUNDING_SHARE 0.01
#define USUAL_BASE_SHARE 0.015 // of the longer side: 3 mm under a print of 200

/// A mesh, with what it was made from.
typedef struct {
    hg_mesh_map map;
    hg_built_mesh built;
    json_object *sidecar;
} content;

static void free_content(content *c) {
    json_object_put(c->sidecar);
    hg_built_mesh_free(&c->built);
    hg_mesh_map_free(&c->map);
}

/// The file's own floats must not push a cell past the bound.
static double error_to_aim_at(const hg_product *product) {
    const hg_sidecar *sidecar = &product->sidecar;
    const hg_mesh_settings settings = product->settings.mesh;
    const double rounding_m =
        1e-6 + (double)FLT_EPSILON * (fmax(-sidecar->min_height_m, sidecar->max_height_m) +
                                      4 * (sidecar->max_height_m - sidecar->min_height_m));
    const double tile_m = settings.tile_cells[0] ? TILE_ROUNDING_SHARE * settings.max_error_m : 0;
    return fmax(settings.max_error_m - fmax(rounding_m, tile_m), LEAST_ERROR_M);
}

/// A tile takes its floor from the shared range and its scale from a full tile, so that all fit.
static hg_mesh_plan plan_mesh(const hg_product *product, const hg_mesh_map *map) {
    const hg_mesh_settings settings = product->settings.mesh;
    const double *cell_m = product->sidecar.cell_size_m;
    const hg_rect own = product->raster->bounds;
    const hg_rect rect = map->cells.rect;
    const bool is_tile = settings.tile_cells[0] > 0;
    const double side_m = fmax(((is_tile ? settings.tile_cells[0] : own.width) - 1) * cell_m[0],
                               ((is_tile ? settings.tile_cells[1] : own.height) - 1) * cell_m[1]);
    const bool lacks_base = map->cells.ground_m && settings.base_m == 0;
    return (hg_mesh_plan){{map->cells.heights_m,
                           rect.width,
                           {(uint16_t)(rect.width - 1), (uint16_t)(rect.height - 1)}},
                          map->has_zones ? &map->zones : NULL,
                          map->cells.ground_m,
                          {(uint16_t)(own.x - rect.x), (uint16_t)(own.y + own.height - 1 - rect.y)},
                          {cell_m[0], cell_m[1]},
                          .lowest_m =
                              is_tile ? product->sidecar.min_height_m : (double)map->lowest_m,
                          .max_error_m = error_to_aim_at(product),
                          .max_triangles = settings.max_triangles,
                          .base_m = lacks_base ? USUAL_BASE_SHARE * side_m : settings.base_m,
                          .exaggeration = settings.exaggeration,
                          .print_size_mm = settings.print_size_mm,
                          .tile_m = is_tile ? side_m : 0,
                          .reduces = settings.reduces};
}

static bool check_mesh(const char *path, hg_mesh_settings settings, const hg_built_mesh *built,
                       hg_error *error) {
    if (built->misses_cells && built->triangle_count == 0) {
        return HG_FAIL(
            error,
            "%s: --max-triangles %d is too few for its outline or its parts; allow more, or "
            "use a coarser --resolution",
            path, settings.max_triangles);
    }
    if (built->misses_cells) {
        hg_warn("%s: --max-triangles stops short of the outline: some cells lie on its wrong side, "
                "and the error is that of the others",
                path);
    }
    if (built->triangle_count == 0) {
        hg_note("%s: this tile lies outside the input's data, and is empty", path);
    }
    if (settings.insists_on_error && built->error_m > fmax(settings.max_error_m, LEAST_ERROR_M)) {
        hg_warn("%s: --max-triangles stops at an error of %.4g m, short of --max-error", path,
                built->error_m);
    }
    return true;
}

/// See hg_read_mesh_map for `followed`. Release the content whether or not this succeeds.
static bool make_content(const char *path, hg_product *product, const uint8_t *followed, content *c,
                         hg_error *error) {
    *c = (content){0};
    if (!hg_read_mesh_map(product, followed, &c->map, error)) {
        return false;
    }
    const hg_mesh_plan plan = plan_mesh(product, &c->map);
    c->built = hg_build_mesh(&plan);
    const hg_sidecar *sidecar = &product->sidecar;
    const hg_box box = sidecar->bbox;
    product->mesh.origin[0] = box.xmin + (box.xmax - box.xmin) / sidecar->width / 2;
    product->mesh.origin[1] = box.ymin + (box.ymax - box.ymin) / sidecar->height / 2;
    product->mesh.units_per_m = c->built.units_per_m;
    product->mesh.triangles = c->built.triangle_count;
    product->mesh.error_m = hg_widen_float((float)c->built.error_m);
    c->sidecar = hg_product_json(product);
    return check_mesh(path, product->settings.mesh, &c->built, error);
}

bool hg_write_stl_file(hg_staged_file *file, hg_product *product, hg_error *error) {
    content c;
    bool ok = make_content(file->path, product, NULL, &c, error);
    const char *crs = product->sidecar.crs;
    char *title =
        hg_format("hoogte %s origin %.12g %.12g %.6g %s/m", crs && !strchr(crs, '[') ? crs : "",
                  product->mesh.origin[0], product->mesh.origin[1], product->mesh.units_per_m,
                  product->settings.mesh.print_size_mm > 0 ? "mm" : "m");
    ok = ok && hg_write_stl(file, &c.built.whole, title, error);
    free(title);
    free_content(&c);
    return ok;
}

bool hg_write_obj_file(hg_staged_file *file, hg_product *product, hg_error *error) {
    content c;
    const bool ok = make_content(file->path, product, NULL, &c, error) &&
                    hg_write_obj(file, &c.built.whole, hg_json_line(c.sidecar), error);
    free_content(&c);
    return ok;
}

static bool read_photo(const hg_product *product, double units_per_m, hg_mesh_photo *photo,
                       hg_error *error) {
    const hg_staged_file *file = product->photo.file;
    const hg_sidecar *sidecar = &product->sidecar;
    const bool is_flushed = fflush(file->stream) == 0;
    const size_t bytes = is_flushed ? (size_t)ftello(file->stream) : 0;
    *photo = (hg_mesh_photo){
        hg_alloc(bytes, 1),
        bytes,
        {sidecar->cell_size_m[0] * units_per_m, sidecar->cell_size_m[1] * units_per_m},
        {sidecar->width, sidecar->height}};
    return (is_flushed && hg_read_at(fileno(file->stream), photo->jpeg, bytes, 0)) ||
           HG_FAIL(error, "%s: cannot write: %s", file->path, strerror(errno));
}

bool hg_write_glb_file(hg_staged_file *file, hg_product *product, hg_error *error) {
    uint8_t followed[HG_CLASS_COUNT];
    for (int i = 0; i < HG_CLASS_COUNT; i++) {
        followed[i] = (uint8_t)(i == HG_CLASS_NONE ? HG_CLASS_GROUND : i);
    }
    const hg_sidecar *sidecar = &product->sidecar;
    const char *ramp = hg_default_ramp_name(sidecar);
    content c;
    hg_mesh_paint paint = {.is_landscape = strcmp(ramp, "city") != 0,
                           .exaggeration = (float)product->settings.mesh.exaggeration,
                           .cells = &c.map.cells};
    bool ok = make_content(file->path, product, followed, &c, error) &&
              hg_ramp_load(ramp, &paint.ramp, error);
    ok = ok &&
         (!product->photo.file || read_photo(product, c.built.units_per_m, &paint.photo, error));
    if (ok) {
        paint.span = hg_ramp_span_of(&paint.ramp, c.map.heights);
        paint.has_classes = c.map.has_classes;
        paint.cell_area = (float)(sidecar->cell_size_m[0] * sidecar->cell_size_m[1] *
                                  c.built.units_per_m * c.built.units_per_m);
        ok = hg_write_glb(file, &c.built.whole, &paint, sidecar->credit, c.sidecar, error);
    }
    free(paint.photo.jpeg);
    free_content(&c);
    return ok;
}

bool hg_write_3mf_file(hg_staged_file *file, hg_product *product, hg_error *error) {
    // Printers have four colours at once, as a rule.
    static const uint8_t part_of[HG_CLASS_COUNT] = {
        [HG_CLASS_NONE] = HG_CLASS_GROUND,       [HG_CLASS_GROUND] = HG_CLASS_GROUND,
        [HG_CLASS_BRIDGE] = HG_CLASS_GROUND,     [HG_CLASS_OTHER] = HG_CLASS_GROUND,
        [HG_CLASS_BUILDING] = HG_CLASS_BUILDING, [HG_CLASS_TREE] = HG_CLASS_TREE,
        [HG_CLASS_WATER] = HG_CLASS_WATER};
    const bool is_in_mm = product->settings.mesh.print_size_mm > 0;
    content c;
    const bool ok =
        make_content(file->path, product, part_of, &c, error) &&
        hg_write_3mf(file, c.built.parts,
                     (hg_3mf_facts){is_in_mm, product->sidecar.credit, hg_json_line(c.sidecar)},
                     error);
    if (ok && !is_in_mm && product->world.x == 0 && product->world.y == 0) {
        hg_note("%s is life-size, in metres; --print-size scales it for a printer", file->path);
    }
    free_content(&c);
    return ok;
}
