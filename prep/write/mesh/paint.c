#include "prep/write/mesh/paint.h"

#include "common/base/memory.h"
#include "common/format/labels.h"

#define WALL_SLOPE 3.87F // about 75 degrees

static const struct {
    const char *name;
    uint8_t colour[3];
} own_materials[HG_MATERIAL_COUNT] = {[HG_BY_VERTEX] = {"ground", {255, 255, 255}},
                                      [HG_FACADE] = {"facade", {222, 214, 198}},
                                      [HG_BASE] = {"base", {84, 84, 90}},
                                      [HG_PHOTO] = {"photo", {255, 255, 255}}};

const char *hg_material_name(int material) {
    return own_materials[material].name ? own_materials[material].name : hg_classes[material].name;
}

const uint8_t *hg_material_colour(int material) {
    return own_materials[material].name ? own_materials[material].colour
                                        : hg_classes[material].colour;
}

static bool is_wall(const hg_mesh_paint *paint, const float normal[3]) {
    const float up = normal[2] * WALL_SLOPE * paint->exaggeration;
    return normal[0] * normal[0] + normal[1] * normal[1] > up * up;
}

static int material_of(const hg_mesh *mesh, const hg_mesh_paint *paint, size_t triangle) {
    if (triangle >= mesh->surface_triangles) {
        return HG_BASE;
    }
    const int class = paint->has_classes ? mesh->classes[triangle] : HG_CLASS_GROUND;
    if (class == HG_CLASS_BUILDING || (paint->photo.jpeg && class != HG_CLASS_WATER)) {
        float normal[3];
        hg_face_normal(mesh, triangle, normal);
        const bool is_cliff = class == HG_CLASS_GROUND && paint->is_landscape;
        if (is_wall(paint, normal) && class != HG_CLASS_TREE && !is_cliff) {
            return class == HG_CLASS_BUILDING ? HG_FACADE : class;
        }
        return paint->photo.jpeg ? HG_PHOTO : class;
    }
    return class == HG_CLASS_GROUND && paint->is_landscape ? HG_BY_VERTEX : class;
}

uint8_t *hg_find_materials(const hg_mesh *mesh, const hg_mesh_paint *paint) {
    uint8_t *materials = hg_alloc_zero(mesh->triangle_count, 1);
    const size_t count = paint->has_classes || paint->photo.jpeg ? mesh->triangle_count : 0;
#pragma omp parallel for
    for (size_t i = 0; i < count; i++) {
        materials[i] = (uint8_t)material_of(mesh, paint, i);
    }
    return materials;
}

void hg_place_in_photo(const hg_mesh_photo *photo, const float position[3], uint16_t place[2]) {
    for (int axis = 0; axis < 2; axis++) {
        const double share =
            ((double)position[axis] / photo->cell[axis] + 0.5) / photo->cells[axis];
        place[axis] = (uint16_t)lrint(UINT16_MAX * hg_clampd(axis == 0 ? share : 1 - share, 0, 1));
    }
}

const uint8_t *hg_vertex_colour(const hg_mesh *mesh, const hg_mesh_paint *paint,
                                const hg_shaded_vertex *vertex) {
    if (vertex->vertex >= mesh->surface_vertices) {
        return hg_material_colour(HG_BASE);
    }
    if (!paint->is_landscape && is_wall(paint, vertex->normal)) {
        return hg_material_colour(HG_FACADE);
    }
    const hg_cells *cells = paint->cells;
    const hg_point point = mesh->cells[vertex->vertex];
    const size_t cell = hg_at(point.x, point.y, cells->rect.width);
    return cells->marks[cell] == HG_WATER
               ? hg_water_colour
               : hg_ramp_colour(&paint->ramp,
                                hg_ramp_position(paint->span, cells->heights_m[cell]));
}
