#include "prep/write/mesh/gltf.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/text.h"
#include "prep/write/mesh/batches.h"

#include <stdlib.h>
#include <string.h>

enum { MAGIC = 0x46546C67, JSON_CHUNK = 0x4E4F534A, BINARY_CHUNK = 0x004E4942 };
// As OpenGL numbers them.
enum { UNSIGNED_BYTE = 5121, UNSIGNED_SHORT = 5123, FLOAT = 5126 };
enum { ARRAY_BUFFER = 34962, ELEMENT_ARRAY_BUFFER = 34963, CLAMP_TO_EDGE = 33071 };
enum { MOST_PRIMITIVES = 256 }; // of one mesh, in Godot
#define GAMMA 2.2
/// Creases are most of a large file. Past this many triangles the smallest are smoothed: faces
/// must be a cell larger to get one for each further so many, up to a limit.
#define TRIANGLES_WITH_ALL_CREASES 250e3F
#define MOST_SMOOTHED_CELLS 16.0F

/// A material with a colour of its own leaves that out.
typedef struct {
    float position[3], normal[3];
    union {
        uint8_t colour[4]; ///< linear
        uint16_t in_photo[2];
    };
} vertex;

typedef struct {
    const hg_mesh *mesh;
    const hg_mesh_paint *paint;
    hg_shaded_mesh shaded;
    hg_batches batches;
} model;

/// The lists of the JSON, as they grow.
typedef struct {
    json_object *views, *accessors, *materials;
    int material_numbers[HG_MATERIAL_COUNT]; ///< from 1
    size_t bytes;
} layout;

static size_t vertex_bytes(const hg_batch *batch) {
    return batch->material == HG_BY_VERTEX || batch->material == HG_PHOTO
               ? sizeof(vertex)
               : offsetof(vertex, colour);
}

static size_t padding_after(size_t bytes) {
    return 3 - (bytes + 3) % 4;
}

/// From east, north, up to glTF's east, up, south.
static void turn_y_up(const float from[3], float to[3]) {
    to[0] = from[0];
    to[1] = from[2];
    to[2] = 0 - from[1];
}

static const hg_shaded_vertex *vertex_of(const model *m, const hg_batch *batch, size_t index) {
    return &m->shaded.vertices[m->batches.vertices[batch->first_vertex + index]];
}

typedef struct {
    hg_staged_file *file;
    const model *m;
    uint8_t linear[UINT8_MAX + 1]; ///< by sRGB value
} writer;

static void *make_vertices(void *context, int index, hg_error *error) {
    (void)error;
    const writer *w = context;
    const model *m = w->m;
    const hg_batch *batch = &m->batches.items[index];
    char *bytes = hg_alloc(batch->vertex_count, sizeof(vertex));
    for (size_t i = 0; i < batch->vertex_count; i++) {
        const hg_shaded_vertex *from = vertex_of(m, batch, i);
        vertex *v = (vertex *)(bytes + i * vertex_bytes(batch));
        turn_y_up(m->mesh->positions[from->vertex], v->position);
        turn_y_up(from->normal, v->normal);
        if (batch->material == HG_BY_VERTEX) {
            const uint8_t *rgb = hg_vertex_colour(m->mesh, m->paint, from);
            const uint8_t rgba[] = {w->linear[rgb[0]], w->linear[rgb[1]], w->linear[rgb[2]],
                                    UINT8_MAX};
            memcpy(v->colour, rgba, sizeof rgba);
        } else if (batch->material == HG_PHOTO) {
            hg_place_in_photo(&m->paint->photo, m->mesh->positions[from->vertex], v->in_photo);
        }
    }
    return bytes;
}

static bool write_batch(void *context, int index, void *vertices, hg_error *error) {
    const writer *w = context;
    const hg_batch *batch = &w->m->batches.items[index];
    const size_t index_bytes = batch->index_count * sizeof(uint16_t);
    hg_stage_write(w->file, vertices, batch->vertex_count * vertex_bytes(batch));
    hg_stage_write(w->file, w->m->batches.indices + batch->first_index, index_bytes);
    hg_stage_write(w->file, &(uint32_t){0}, padding_after(index_bytes));
    return hg_stage_check(w->file, error);
}

static bool shows_photo(const model *m) {
    bool is_shown = false;
    for (size_t i = 0; i < m->batches.count; i++) {
        is_shown |= m->batches.items[i].material == HG_PHOTO;
    }
    return is_shown;
}

static bool write_buffer(hg_staged_file *file, const model *m, hg_error *error) {
    writer w = {file, m};
    for (int i = 0; i <= UINT8_MAX; i++) {
        w.linear[i] = (uint8_t)lround(UINT8_MAX * pow((double)i / UINT8_MAX, GAMMA));
    }
    const hg_mesh_photo *photo = &m->paint->photo;
    if (shows_photo(m)) {
        hg_stage_write(file, photo->jpeg, photo->bytes);
        hg_stage_write(file, &(uint32_t){0}, padding_after(photo->bytes));
    }
    return hg_parallel_ordered((int)m->batches.count, make_vertices, write_batch, &w, error);
}

static json_object *whole(size_t number) {
    return hg_json_number((double)number);
}

static json_object *triple(const float v[3]) {
    return hg_json_numbers((double[]){(double)v[0], (double)v[1], (double)v[2]}, 3);
}

/// Returns its place.
static size_t add(json_object *list, json_object *item) {
    json_object_array_add(list, item);
    return json_object_array_length(list) - 1;
}

static size_t add_view(layout *l, size_t bytes, size_t stride) {
    json_object *view =
        HG_JSON({"buffer", whole(0)}, {"byteOffset", whole(l->bytes)}, {"byteLength", whole(bytes)},
                {"byteStride", stride ? whole(stride) : NULL},
                {"target", whole(stride ? ARRAY_BUFFER : ELEMENT_ARRAY_BUFFER)});
    l->bytes += bytes + padding_after(bytes);
    return add(l->views, view);
}

static json_object *accessor(size_t view, size_t offset, size_t component, const char *type,
                             size_t count) {
    return HG_JSON(
        {"bufferView", whole(view)}, {"byteOffset", whole(offset)},
        {"componentType", whole(component)},
        {"normalized", component == UNSIGNED_BYTE ? json_object_new_boolean(true) : NULL},
        {"type", hg_json_text(type)}, {"count", whole(count)});
}

static json_object *describe_positions(const hg_batch *batch, size_t view) {
    float low[3];
    float high[3];
    turn_y_up((float[]){batch->low[0], batch->high[1], batch->low[2]}, low);
    turn_y_up((float[]){batch->high[0], batch->low[1], batch->high[2]}, high);
    return HG_JSON_ADD(accessor(view, 0, FLOAT, "VEC3", batch->vertex_count), {"min", triple(low)},
                       {"max", triple(high)});
}

static json_object *describe_material(int material) {
    double colour[] = {1, 1, 1, 1};
    for (int i = 0; i < 3; i++) {
        colour[i] =
            hg_round_digits(pow((double)hg_material_colour(material)[i] / UINT8_MAX, GAMMA), 4);
    }
    json_object *matt =
        HG_JSON({"baseColorFactor", hg_json_numbers(colour, 4)},
                {"baseColorTexture", material == HG_PHOTO ? HG_JSON({"index", whole(0)}) : NULL},
                {"metallicFactor", whole(0)},
                {"roughnessFactor", hg_json_number(material == HG_CLASS_WATER ? 0.3 : 0.9)});
    return HG_JSON({"name", hg_json_text(hg_material_name(material))},
                   {"pbrMetallicRoughness", matt});
}

static json_object *describe_batch(const hg_batch *batch, layout *l) {
    int *material = &l->material_numbers[batch->material];
    if (!*material) {
        *material = 1 + (int)add(l->materials, describe_material(batch->material));
    }
    const size_t count = batch->vertex_count;
    const size_t view = add_view(l, count * vertex_bytes(batch), vertex_bytes(batch));
    const size_t positions = add(l->accessors, describe_positions(batch, view));
    const size_t normals =
        add(l->accessors, accessor(view, offsetof(vertex, normal), FLOAT, "VEC3", count));
    json_object *attributes = HG_JSON({"POSITION", whole(positions)}, {"NORMAL", whole(normals)});
    if (batch->material == HG_BY_VERTEX) {
        json_object *colours =
            accessor(view, offsetof(vertex, colour), UNSIGNED_BYTE, "VEC4", count);
        HG_JSON_ADD(attributes, {"COLOR_0", whole(add(l->accessors, colours))});
    } else if (batch->material == HG_PHOTO) {
        json_object *places =
            HG_JSON_ADD(accessor(view, offsetof(vertex, in_photo), UNSIGNED_SHORT, "VEC2", count),
                        {"normalized", json_object_new_boolean(true)});
        HG_JSON_ADD(attributes, {"TEXCOORD_0", whole(add(l->accessors, places))});
    }
    const size_t index_view = add_view(l, batch->index_count * sizeof(uint16_t), 0);
    json_object *indices = accessor(index_view, 0, UNSIGNED_SHORT, "SCALAR", batch->index_count);
    return HG_JSON({"attributes", attributes}, {"indices", whole(add(l->accessors, indices))},
                   {"material", whole((size_t)*material - 1)});
}

/// It comes first in the buffer.
static void describe_photo(const hg_mesh_photo *photo, json_object *json, layout *l) {
    const size_t view =
        add(l->views, HG_JSON({"buffer", whole(0)}, {"byteLength", whole(photo->bytes)}));
    l->bytes = photo->bytes + padding_after(photo->bytes);
    HG_JSON_ADD(json,
                {"images", HG_JSON_LIST(HG_JSON({"bufferView", whole(view)},
                                                {"mimeType", hg_json_text("image/jpeg")}))},
                {"samplers", HG_JSON_LIST(HG_JSON({"wrapS", whole(CLAMP_TO_EDGE)},
                                                  {"wrapT", whole(CLAMP_TO_EDGE)}))},
                {"textures", HG_JSON_LIST(HG_JSON({"source", whole(0)}, {"sampler", whole(0)}))});
}

/// One node, whose children hold what its own mesh cannot. Returns the bytes of the buffer.
static size_t describe_meshes(const model *m, json_object *json, json_object *nodes) {
    layout l = {json_object_new_array(), json_object_new_array(), json_object_new_array()};
    if (shows_photo(m)) {
        describe_photo(&m->paint->photo, json, &l);
    }
    json_object *meshes = json_object_new_array();
    json_object *children = m->batches.count > MOST_PRIMITIVES ? json_object_new_array() : NULL;
    HG_JSON_ADD(json_object_array_get_idx(nodes, 0), {"mesh", whole(0)}, {"children", children});
    for (size_t first = 0; first < m->batches.count; first += MOST_PRIMITIVES) {
        json_object *primitives = json_object_new_array();
        for (size_t i = first; i < first + MOST_PRIMITIVES && i < m->batches.count; i++) {
            add(primitives, describe_batch(&m->batches.items[i], &l));
        }
        const size_t mesh = add(meshes, HG_JSON({"primitives", primitives}));
        if (mesh > 0) {
            add(children, whole(add(nodes, HG_JSON({"mesh", whole(mesh)}))));
        }
    }
    HG_JSON_ADD(json, {"meshes", meshes}, {"materials", l.materials}, {"accessors", l.accessors},
                {"bufferViews", l.views},
                {"buffers", HG_JSON_LIST(HG_JSON({"byteLength", whole(l.bytes)}))});
    return l.bytes;
}

/// Padded to whole words.
static char *describe(const model *m, const char *credit, json_object *sidecar,
                      size_t *binary_bytes) {
    json_object *asset = HG_JSON({"version", hg_json_text("2.0")},
                                 {"generator", hg_json_text("hoogte-prep " HG_VERSION)},
                                 {"copyright", hg_json_text(credit)});
    json_object *nodes = HG_JSON_LIST(
        HG_JSON({"name", hg_json_text("heightmap")}, {"extras", json_object_get(sidecar)}));
    json_object *json = HG_JSON(
        {"asset", asset}, {"scene", whole(0)},
        {"scenes", HG_JSON_LIST(HG_JSON({"nodes", HG_JSON_LIST(whole(0))}))}, {"nodes", nodes});
    *binary_bytes = m->batches.count > 0 ? describe_meshes(m, json, nodes) : 0;
    char *text = hg_copy_text(hg_json_line(json));
    hg_append_text(&text, "%*s", (int)padding_after(strlen(text)), "");
    json_object_put(json);
    return text;
}

static model shade(const hg_mesh *mesh, const hg_mesh_paint *paint) {
    const float least_cells = hg_clampf(
        (float)mesh->triangle_count / TRIANGLES_WITH_ALL_CREASES - 1, 0, MOST_SMOOTHED_CELLS);
    float least_areas[HG_MATERIAL_COUNT];
    for (int i = 0; i < HG_MATERIAL_COUNT; i++) {
        least_areas[i] = least_cells * paint->cell_area;
    }
    least_areas[HG_CLASS_TREE] = INFINITY; // a crown has no edges
    least_areas[HG_BASE] = 0;
    uint8_t *materials = hg_find_materials(mesh, paint);
    model m = {mesh, paint, hg_split_creases(mesh, materials, least_areas)};
    m.batches = hg_make_batches(mesh, &m.shaded, materials, HG_MATERIAL_COUNT);
    free(materials);
    return m;
}

bool hg_write_glb(hg_staged_file *file, const hg_mesh *mesh, const hg_mesh_paint *paint,
                  const char *credit, json_object *sidecar, hg_error *error) {
    model m = shade(mesh, paint);
    size_t binary_bytes = 0;
    char *json = describe(&m, credit, sidecar, &binary_bytes);
    const uint32_t binary_header[] = {(uint32_t)binary_bytes, BINARY_CHUNK};
    const size_t binary_header_bytes = binary_bytes > 0 ? sizeof binary_header : 0;
    uint32_t header[] = {MAGIC, 2, 0, (uint32_t)strlen(json), JSON_CHUNK};
    const size_t total_bytes = sizeof header + strlen(json) + binary_header_bytes + binary_bytes;
    header[2] = (uint32_t)total_bytes;
    bool ok = total_bytes <= UINT32_MAX ||
              HG_FAIL(error, "%s: a .glb holds at most 4 GB; raise --max-error, or use --tile",
                      file->path);
    if (ok) {
        hg_stage_write(file, header, sizeof header);
        hg_stage_write(file, json, strlen(json));
        hg_stage_write(file, binary_header, binary_header_bytes);
        ok = write_buffer(file, &m, error);
    }
    free(json);
    hg_batches_free(&m.batches);
    hg_shaded_mesh_free(&m.shaded);
    return ok && hg_stage_check(file, error);
}
