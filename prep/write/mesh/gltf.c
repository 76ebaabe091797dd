#include "prep/write/mesh/gltf.h"

#include "common/base/numeric.h"
#include "common/base/text.h"
#include "prep/write/mesh/creases.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAGIC = 0x46546C67,
    JSON_CHUNK = 0x4E4F534A,
    BINARY_CHUNK = 0x004E4942,
    VERTICES_AT_ONCE = 1024
};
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

static char *describe_bounds(const hg_mesh *mesh) {
    float low[3] = {INFINITY, INFINITY, INFINITY};
    float high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        float position[3];
        turn_y_up(mesh->positions[i], position);
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = hg_minf(position[axis], low[axis]);
            high[axis] = hg_maxf(position[axis], high[axis]);
        }
    }
    return hg_format("\"min\":[%.17g,%.17g,%.17g],\"max\":[%.17g,%.17g,%.17g]", (double)low[0],
                     (double)low[1], (double)low[2], (double)high[0], (double)high[1],
                     (double)high[2]);
}

/// Padded to whole words.
static char *describe(const hg_mesh *mesh, size_t vertices, json_object *sidecar) {
    const size_t vertex_bytes = vertices * sizeof(vertex);
    const size_t index_bytes = mesh->triangle_count * sizeof *mesh->triangles;
    json_object *asset = json_object_new_object();
    hg_json_set_text(asset, "version", "2.0");
    hg_json_set_text(asset, "generator", "hoogte-prep " HG_VERSION);
    hg_json_set_text(asset, "copyright", hg_json_get_text(sidecar, "credit"));
    char *bounds = describe_bounds(mesh);
    char *json = hg_format(
        "{\"asset\":%s,\"scene\":0,\"scenes\":[{\"nodes\":[0]}],"
        "\"nodes\":[{\"name\":\"heightmap\",\"mesh\":0,\"extras\":%s}],"
        "\"meshes\":[{\"primitives\":[{\"attributes\":{\"POSITION\":0,\"NORMAL\":1,\"COLOR_0\":2},"
        "\"indices\":3,\"material\":0}]}],"
        "\"materials\":[{\"name\":\"ground\",\"pbrMetallicRoughness\":{\"metallicFactor\":0,"
        "\"roughnessFactor\":0.9}}],"
        "\"accessors\":[{\"bufferView\":0,\"componentType\":5126,\"type\":\"VEC3\",\"count\":%zu,%"
        "s},"
        "{\"bufferView\":0,\"byteOffset\":%zu,\"componentType\":5126,\"type\":\"VEC3\",\"count\":%"
        "zu},"
        "{\"bufferView\":0,\"byteOffset\":%zu,\"componentType\":5121,\"normalized\":true,\"type\":"
        "\"VEC4\",\"count\":%zu},"
        "{\"bufferView\":1,\"componentType\":5125,\"type\":\"SCALAR\",\"count\":%zu}],"
        "\"bufferViews\":[{\"buffer\":0,\"byteLength\":%zu,\"byteStride\":%zu,\"target\":34962},"
        "{\"buffer\":0,\"byteOffset\":%zu,\"byteLength\":%zu,\"target\":34963}],"
        "\"buffers\":[{\"byteLength\":%zu}]}",
        hg_json_line(asset), hg_json_line(sidecar), vertices, bounds, offsetof(vertex, normal),
        vertices, offsetof(vertex, colour), vertices, 3 * mesh->triangle_count, vertex_bytes,
        sizeof(vertex), vertex_bytes, index_bytes, vertex_bytes + index_bytes);
    hg_append_text(&json, "%*s", (int)(3 - (strlen(json) + 3) % 4), "");
    free(bounds);
    json_object_put(asset);
    return json;
}

bool hg_write_glb(hg_staged_file *file, const hg_mesh *mesh, const hg_mesh_paint *paint,
                  json_object *sidecar, hg_error *error) {
    hg_shaded_mesh shaded = hg_split_creases(mesh);
    char *json = describe(mesh, shaded.vertex_count, sidecar);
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
