#include "prep/write/mesh/batches.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/parallel.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { GRID_SIDE = 32, SQUARES = GRID_SIDE * GRID_SIDE };
enum { MOST_VERTICES = UINT16_MAX }; // the last index is reserved
enum { TABLE_BITS = 18, TABLE_PLACES = 1 << TABLE_BITS, NEIGHBOURS = 32, NO_PLACE = UINT16_MAX };
enum { RUN_TRIANGLES = 1 << 19 };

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
#pragma omp parallel for
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const float *p = mesh->positions[mesh->triangles[i][0]];
        keys[i] = (uint16_t)((uint32_t)materials[i] * SQUARES +
                             spread[(int)((p[0] - bounds[0][0]) * scale)] +
                             2 * spread[(int)((p[1] - bounds[0][1]) * scale)]);
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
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

typedef struct {
    const hg_mesh *mesh;
    const hg_shaded_mesh *shaded;
    const uint8_t *materials;
    const uint32_t *order;
    hg_batches batches;
    size_t vertex_count;
} batching;

/// The batches of a run of triangles. Their first vertices count from its own.
typedef struct {
    hg_batch *items;
    size_t count, vertex_count;
    uint32_t vertices[];
} batched_run;

/// The vertex's place in the batch, to which it is added if need be. `table` hashes those places.
static uint16_t place_of(uint32_t vertex, hg_batch *batch, uint32_t *vertices, uint16_t *table) {
    // Vertices that follow each other keep together, as they mostly come together.
    uint32_t at = vertex / NEIGHBOURS * 0x9E3779B1U >> (32 - TABLE_BITS) ^ vertex % NEIGHBOURS;
    while (table[at] != NO_PLACE && vertices[table[at]] != vertex) {
        at = (at + NEIGHBOURS + 1) % TABLE_PLACES;
    }
    if (table[at] == NO_PLACE) {
        table[at] = (uint16_t)batch->vertex_count++;
        vertices[table[at]] = vertex;
    }
    return table[at];
}

static void find_bounds(const batching *b, const uint32_t *vertices, hg_batch *batch) {
    for (int axis = 0; axis < 3; axis++) {
        batch->low[axis] = INFINITY;
        batch->high[axis] = -INFINITY;
    }
    for (size_t i = 0; i < batch->vertex_count; i++) {
        const float *position = b->mesh->positions[b->shaded->vertices[vertices[i]].vertex];
        for (int axis = 0; axis < 3; axis++) {
            batch->low[axis] = hg_minf(position[axis], batch->low[axis]);
            batch->high[axis] = hg_maxf(position[axis], batch->high[axis]);
        }
    }
}

static void *batch_run(void *context, int index, hg_error *error) {
    (void)error;
    const batching *b = context;
    size_t i = (size_t)index * RUN_TRIANGLES;
    const size_t end =
        i + RUN_TRIANGLES < b->mesh->triangle_count ? i + RUN_TRIANGLES : b->mesh->triangle_count;
    batched_run *run = hg_alloc(sizeof *run + 3 * (end - i) * sizeof *run->vertices, 1);
    *run = (batched_run){0};
    uint16_t *table = hg_alloc(TABLE_PLACES, sizeof *table);
    while (i < end) {
        hg_batch batch = {b->materials[b->order[i]], run->vertex_count, 0, 3 * i};
        uint32_t *vertices = run->vertices + run->vertex_count;
        memset(table, UINT8_MAX, TABLE_PLACES * sizeof *table);
        for (; i < end && b->materials[b->order[i]] == batch.material &&
               batch.vertex_count + 3 <= MOST_VERTICES;
             i++) {
            for (size_t j = 0; j < 3; j++) {
                const uint32_t vertex = b->shaded->corners[3 * (size_t)b->order[i] + j];
                b->batches.indices[3 * i + j] = place_of(vertex, &batch, vertices, table);
            }
        }
        batch.index_count = 3 * i - batch.first_index;
        find_bounds(b, vertices, &batch);
        run->vertex_count += batch.vertex_count;
        HG_APPEND(run->items, run->count, batch);
    }
    free(table);
    return run;
}

static bool join_run(void *context, int index, void *made, hg_error *error) {
    (void)index, (void)error;
    batching *b = context;
    batched_run *run = made;
    for (size_t i = 0; i < run->count; i++) {
        run->items[i].first_vertex += b->vertex_count;
        HG_APPEND(b->batches.items, b->batches.count, run->items[i]);
    }
    memcpy(b->batches.vertices + b->vertex_count, run->vertices,
           run->vertex_count * sizeof *run->vertices);
    b->vertex_count += run->vertex_count;
    free(run->items);
    return true;
}

hg_batches hg_make_batches(const hg_mesh *mesh, const hg_shaded_mesh *shaded,
                           const uint8_t *materials, int material_count) {
    uint32_t *order = order_triangles(mesh, materials, material_count);
    const size_t corners = 3 * mesh->triangle_count;
    batching b = {
        mesh,
        shaded,
        materials,
        order,
        {.vertices = hg_alloc(corners, sizeof *b.batches.vertices), // most stays untouched
         .indices = hg_alloc(corners, sizeof *b.batches.indices)}};
    hg_parallel_ordered((int)(mesh->triangle_count / RUN_TRIANGLES + 1), batch_run, join_run, &b,
                        &(hg_error){0});
    free(order);
    return b.batches;
}

void hg_batches_free(hg_batches *batches) {
    free(batches->items);
    free(batches->vertices);
    free(batches->indices);
    *batches = (hg_batches){0};
}
