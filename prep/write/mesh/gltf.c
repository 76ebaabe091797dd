#include "prep/write/mesh/gltf.h"

#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/raster/cells.h"
#include "prep/write/mesh/creases.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAGIC = 0x46546C67,
    JSON_CHUNK = 0x4E4F534A,
    BINARY_CHUNK = 0x004E4942,
    VERTICES_AT_ONCE = 1024
};
// As OpenGL numbers them.
enum { UNSIGNED_BYTE = 5121, UNSIGNED_INT = 5125, FLOAT = 5126 };
enum { ARRAY_BUFFER = 34962, ELEMENT_ARRAY_BUFFER = 34963 };
#define WALL_UPNESS 0.25F

typedef struct {
    float position[3], normal[3];
    uint8_t colour[4]; ///< linear
} vertex;

/// From east, north, up to glTF's east, up, south.
static void turn_y_up(const float from[3], float to[3]) {
    to[0] = from[0];
    to[1] = from[2];
    to[2] = 0 - from[1];
}

static const uint8_t *colour_of(const hg_mesh *mesh, const hg_mesh_paint *paint,
                                const hg_shaded_vertex *v) {
    static const uint8_t plaster[3] = {222, 214, 198};
    static const uint8_t base[3] = {84, 84, 90};
    if (v->vertex >= mesh->surface_count) {
        return base;
    }
    const hg_point cell = mesh->cells[v->vertex];
    if (paint->has_walls && v->normal[2] < WALL_UPNESS) {
        return plaster;
    }
    if (paint->marks[hg_at(cell.x, cell.y, paint->stride)] == HG_WATER) {
        return hg_water_colour;
    }
    return hg_ramp_colour(
        &paint->ramp,
        hg_ramp_position(paint->span, mesh->positions[v->vertex][2] / (float)mesh->units_per_m));
}

static void write_vertices(hg_staged_file *file, const hg_mesh *mesh, const hg_shaded_mesh *shaded,
                           const hg_mesh_paint *paint) {
    uint8_t linear[256];
    for (int i = 0; i < 256; i++) {
        linear[i] = (uint8_t)lround(255 * pow(i / 255.0, 2.2));
    }
    vertex batch[VERTICES_AT_ONCE];
    for (size_t i = 0; i < shaded->vertex_count; i++) {
        const size_t slot = i % VERTICES_AT_ONCE;
        const hg_shaded_vertex *from = &shaded->vertices[i];
        const uint8_t *rgb = colour_of(mesh, paint, from);
        batch[slot] = (vertex){.colour = {linear[rgb[0]], linear[rgb[1]], linear[rgb[2]], 255}};
        turn_y_up(mesh->positions[from->vertex], batch[slot].position);
        turn_y_up(from->normal, batch[slot].normal);
        if (slot == VERTICES_AT_ONCE - 1 || i == shaded->vertex_count - 1) {
            hg_stage_write(file, batch, (slot + 1) * sizeof *batch);
        }
    }
}

static json_object *whole(size_t number) {
    return hg_json_number((double)number);
}

static json_object *accessor(size_t view, size_t offset, size_t component, const char *type,
                             size_t count) {
    return HG_JSON({"bufferView", whole(view)}, {"byteOffset", whole(offset)},
                   {"componentType", whole(component)},
                   {"normalized", json_object_new_boolean(component == UNSIGNED_BYTE)},
                   {"type", hg_json_text(type)}, {"count", whole(count)});
}

static json_object *describe_positions(const hg_mesh *mesh, size_t count) {
    double low[3] = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    double high[3] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        float position[3];
        turn_y_up(mesh->positions[i], position);
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = (double)hg_minf(position[axis], (float)low[axis]);
            high[axis] = (double)hg_maxf(position[axis], (float)high[axis]);
        }
    }
    return HG_JSON_ADD(accessor(0, 0, FLOAT, "VEC3", count), {"min", hg_json_numbers(low, 3)},
                       {"max", hg_json_numbers(high, 3)});
}

/// Padded to whole words.
static char *describe(const hg_mesh *mesh, size_t vertices, const char *credit,
                      json_object *sidecar) {
    const size_t vertex_bytes = vertices * sizeof(vertex);
    const size_t index_bytes = mesh->triangle_count * sizeof *mesh->triangles;
    json_object *asset = HG_JSON({"version", hg_json_text("2.0")},
                                 {"generator", hg_json_text("hoogte-prep " HG_VERSION)},
                                 {"copyright", hg_json_text(credit)});
    json_object *node = HG_JSON({"name", hg_json_text("heightmap")}, {"mesh", whole(0)},
                                {"extras", json_object_get(sidecar)});
    json_object *attributes =
        HG_JSON({"POSITION", whole(0)}, {"NORMAL", whole(1)}, {"COLOR_0", whole(2)});
    json_object *primitive =
        HG_JSON({"attributes", attributes}, {"indices", whole(3)}, {"material", whole(0)});
    json_object *matt =
        HG_JSON({"metallicFactor", whole(0)}, {"roughnessFactor", hg_json_number(0.9)});
    json_object *accessors =
        HG_JSON_LIST(describe_positions(mesh, vertices),
                     accessor(0, offsetof(vertex, normal), FLOAT, "VEC3", vertices),
                     accessor(0, offsetof(vertex, colour), UNSIGNED_BYTE, "VEC4", vertices),
                     accessor(1, 0, UNSIGNED_INT, "SCALAR", 3 * mesh->triangle_count));
    json_object *views = HG_JSON_LIST(
        HG_JSON({"buffer", whole(0)}, {"byteLength", whole(vertex_bytes)},
                {"byteStride", whole(sizeof(vertex))}, {"target", whole(ARRAY_BUFFER)}),
        HG_JSON({"buffer", whole(0)}, {"byteOffset", whole(vertex_bytes)},
                {"byteLength", whole(index_bytes)}, {"target", whole(ELEMENT_ARRAY_BUFFER)}));
    json_object *json = HG_JSON(
        {"asset", asset}, {"scene", whole(0)},
        {"scenes", HG_JSON_LIST(HG_JSON({"nodes", HG_JSON_LIST(whole(0))}))},
        {"nodes", HG_JSON_LIST(node)},
        {"meshes", HG_JSON_LIST(HG_JSON({"primitives", HG_JSON_LIST(primitive)}))},
        {"materials",
         HG_JSON_LIST(HG_JSON({"name", hg_json_text("ground")}, {"pbrMetallicRoughness", matt}))},
        {"accessors", accessors}, {"bufferViews", views},
        {"buffers", HG_JSON_LIST(HG_JSON({"byteLength", whole(vertex_bytes + index_bytes)}))});
    char *text = hg_copy_text(hg_json_line(json));
    hg_append_text(&text, "%*s", (int)(3 - (strlen(text) + 3) % 4), "");
    json_object_put(json);
    return text;
}

bool hg_write_glb(hg_staged_file *file, const hg_mesh *mesh, const hg_mesh_paint *paint,
                  const char *credit, json_object *sidecar, hg_error *error) {
    hg_shaded_mesh shaded = hg_split_creases(mesh);
    char *json = describe(mesh, shaded.vertex_count, credit, sidecar);
    const size_t index_bytes = mesh->triangle_count * sizeof *mesh->triangles;
    const size_t binary_bytes = shaded.vertex_count * sizeof(vertex) + index_bytes;
    const size_t total_bytes = 7 * sizeof(uint32_t) + strlen(json) + binary_bytes;
    const bool fits =
        total_bytes <= UINT32_MAX ||
        HG_FAIL(error, "%s: a .glb holds at most 4 GB; raise --max-error, or use --tile",
                file->path);
    if (fits) {
        const uint32_t header[] = {MAGIC, 2, (uint32_t)total_bytes, (uint32_t)strlen(json),
                                   JSON_CHUNK};
        const uint32_t binary_header[] = {(uint32_t)binary_bytes, BINARY_CHUNK};
        hg_stage_write(file, header, sizeof header);
        hg_stage_write(file, json, strlen(json));
        hg_stage_write(file, binary_header, sizeof binary_header);
        write_vertices(file, mesh, &shaded, paint);
        hg_stage_write(file, shaded.corners, index_bytes);
    }
    free(json);
    hg_shaded_mesh_free(&shaded);
    return fits && hg_stage_check(file, error);
}
