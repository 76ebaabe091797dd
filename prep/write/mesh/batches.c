#include "prep/write/mesh/batches.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <float.h>
#include <stdlib.h>

enum { GRID_SIDE = 32, SQUARES = GRID_SIDE * GRID_SIDE };
enum { MOST_VERTICES = UINT16_MAX }; // the last index is reserved

/// By material, and then along a Z-order curve, so that a run of them is about square.
static uint32_t *order_triangles(const hg_mesh *mesh, const uint8_t *materials,
                                 int material_count) {
    uint32_t spread[GRID_SIDE] = {0};
    for (uint32_t i = 1; i < GRID_SIDE; i++) {
        spread[i] = spread[i / 2] << 2 | i % 2;
    }
    float bounds[2][3];
    hg_measure_mesh(mesh, bounds);
    const float side = hg_maxf(bounds[1][0] - bounds[0][0], bounds[1][1] - bounds[0][1]);
    const float scale = (GRID_SIDE - 1) / hg_maxf(side, FLT_EPSILON);
    const size_t key_count = (size_t)material_count * SQUARES;
    uint32_t *starts = hg_alloc_zero(key_count + 1, sizeof *starts);
    uint16_t *keys = hg_alloc(mesh->triangle_count, sizeof *keys);
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const float *p = mesh->positions[mesh->triangles[i][0]];
        keys[i] = (uint16_t)((uint32_t)materials[i] * SQUARES +
                             spread[(int)((p[0] - bounds[0][0]) * scale)] +
                             2 * spread[(int)((p[1] - bounds[0][1]) * scale)]);
        starts[keys[i] + 1]++;
    }
    for (size_t key = 0; key < key_count; key++) {
        starts[key + 1] += starts[key];
    }
    uint32_t *order = hg_alloc(mesh->triangle_count, sizeof *order);
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        order[starts[keys[i]]++] = (uint32_t)i;
    }
    free(keys);
    free(starts);
    return order;
}

hg_batches hg_make_batches(const hg_mesh *mesh, const hg_shaded_mesh *shaded,
                           const uint8_t *materials, int material_count) {
    uint32_t *order = order_triangles(mesh, materials, material_count);
    hg_batches batches = {.indices = hg_alloc(3 * mesh->triangle_count, sizeof *batches.indices)};
    // By shaded vertex: one more than its last place among all batches' vertices.
    uint32_t *places = hg_alloc_zero(shaded->vertex_count, sizeof *places);
    size_t vertex_count = 0;
    size_t room = 0;
    hg_batch *batch = NULL;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint8_t material = materials[order[i]];
        if (!batch || batch->material != material || batch->vertex_count + 3 > MOST_VERTICES) {
            HG_APPEND(batches.items, batches.count, ((hg_batch){material, vertex_count, 0, 3 * i}));
            batch = &batches.items[batches.count - 1];
        }
        if (vertex_count + 3 > room) {
            room += shaded->vertex_count + MOST_VERTICES * (size_t)material_count;
            batches.vertices = hg_resize(batches.vertices, room, sizeof *batches.vertices);
        }
        for (size_t j = 0; j < 3; j++) {
            const uint32_t vertex = shaded->corners[3 * (size_t)order[i] + j];
            if (places[vertex] <= batch->first_vertex) {
                batches.vertices[vertex_count++] = vertex;
                places[vertex] = (uint32_t)vertex_count;
                batch->vertex_count++;
            }
            batches.indices[3 * i + j] = (uint16_t)(places[vertex] - 1 - batch->first_vertex);
        }
        batch->index_count += 3;
    }
    free(places);
    free(order);
    return batches;
}

void hg_batches_free(hg_batches *batches) {
    free(batches->items);
    free(batches->vertices);
    free(batches->indices);
    *batches = (hg_batches){0};
}
