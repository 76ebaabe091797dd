#include "prep/write/mesh/creases.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/parallel.h"
#include "prep/write/mesh/stars.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define CREASE_COSINE 0.85F // about 32 degrees
#define LEAST_LENGTH 1e-3F  // of a mean of normals, which else cancel out
enum { MAX_CREASES = 16, MAX_SIDES = MAX_CREASES + UINT8_MAX + 1, RUN_VERTICES = 8192 };

typedef struct {
    float normal[3], area;
} face;

/// Triangles around a vertex that share a normal.
typedef struct {
    face first, sum; ///< its normal is weighted by area
    uint8_t material;
} side;

static float dot(const float a[3], const float b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static face face_at(const hg_mesh *mesh, uint32_t corner) {
    const uint32_t *v = mesh->triangles[corner / 3];
    const float *a = mesh->positions[v[0]], *b = mesh->positions[v[1]], *c = mesh->positions[v[2]];
    const float u[] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    const float w[] = {c[0] - a[0], c[1] - a[1], c[2] - a[2]};
    const float cross[] = {u[1] * w[2] - u[2] * w[1], u[2] * w[0] - u[0] * w[2],
                           u[0] * w[1] - u[1] * w[0]};
    const float square = dot(cross, cross);
    if (square < FLT_MIN || square > FLT_MAX) {
        return (face){{0, 0, 1}, FLT_MIN};
    }
    const float length = sqrtf(square);
    const float scale = 1 / length;
    return (face){{cross[0] * scale, cross[1] * scale, cross[2] * scale}, length / 2};
}

static int join_side(side *sides, int *count, const face *f, uint8_t material, float least_area) {
    int best = -1;
    float best_loss = INFINITY;
    for (int i = 0; i < *count; i++) {
        const float cosine = dot(sides[i].first.normal, f->normal);
        // Between smooth ones the angle decides, and else how much would be shaded wrong.
        const float loss =
            cosine >= CREASE_COSINE ? -cosine : hg_minf(sides[i].sum.area, f->area) * (1 - cosine);
        const bool is_better = (sides[i].material == material) & (loss < best_loss);
        best = is_better ? i : best;
        best_loss = is_better ? loss : best_loss;
    }
    if (best < 0 || (best_loss > least_area && *count < MAX_CREASES)) {
        best = (*count)++;
        sides[best] = (side){*f, .material = material};
    }
    for (int axis = 0; axis < 3; axis++) {
        sides[best].sum.normal[axis] += f->area * f->normal[axis];
    }
    sides[best].sum.area += f->area;
    return best;
}

static hg_shaded_vertex shade(const side *s, uint32_t vertex) {
    const float share = 1 / s->sum.area;
    const float *sum = s->sum.normal;
    const float mean[] = {sum[0] * share, sum[1] * share, sum[2] * share};
    const float length = sqrtf(dot(mean, mean));
    hg_shaded_vertex shaded = {vertex};
    for (int axis = 0; axis < 3; axis++) {
        shaded.normal[axis] = length > LEAST_LENGTH ? mean[axis] / length : s->first.normal[axis];
    }
    return shaded;
}

typedef struct {
    const hg_mesh *mesh;
    const uint8_t *materials;
    const float *least_areas;
    hg_stars stars;
    hg_shaded_mesh shaded;
} splitting;

/// What a run of the mesh's vertices is split into. Their corners count from its first.
typedef struct {
    uint32_t first_corner, end_corner; ///< among the stars' corners
    size_t count;
    hg_shaded_vertex vertices[];
} split_run;

static void *split_vertices(void *context, int index, hg_error *error) {
    (void)error;
    const splitting *s = context;
    const uint32_t *starts = s->stars.starts;
    const uint32_t first = (uint32_t)index * RUN_VERTICES;
    const uint32_t end = first + RUN_VERTICES < s->mesh->vertex_count
                             ? first + RUN_VERTICES
                             : (uint32_t)s->mesh->vertex_count;
    split_run *run =
        hg_alloc(sizeof *run + (starts[end] - starts[first]) * sizeof *run->vertices, 1);
    *run = (split_run){starts[first], starts[end]};
    for (uint32_t vertex = first; vertex < end; vertex++) {
        side sides[MAX_SIDES];
        int count = 0;
        for (uint32_t i = starts[vertex]; i < starts[vertex + 1]; i++) {
            const uint32_t corner = s->stars.corners[i];
            const uint8_t material = s->materials[corner / 3];
            const face f = face_at(s->mesh, corner);
            const int own = join_side(sides, &count, &f, material, s->least_areas[material]);
            s->shaded.corners[corner] = (uint32_t)run->count + (uint32_t)own;
        }
        for (int i = 0; i < count; i++) {
            run->vertices[run->count++] = shade(&sides[i], vertex);
        }
    }
    return run;
}

static bool join_run(void *context, int index, void *made, hg_error *error) {
    (void)index, (void)error;
    splitting *s = context;
    const split_run *run = made;
    for (uint32_t i = run->first_corner; i < run->end_corner; i++) {
        s->shaded.corners[s->stars.corners[i]] += (uint32_t)s->shaded.vertex_count;
    }
    memcpy(s->shaded.vertices + s->shaded.vertex_count, run->vertices,
           run->count * sizeof *run->vertices);
    s->shaded.vertex_count += run->count;
    return true;
}

hg_shaded_mesh hg_split_creases(const hg_mesh *mesh, const uint8_t *materials,
                                const float *least_areas) {
    const size_t corner_count = 3 * mesh->triangle_count;
    splitting s = {mesh,
                   materials,
                   least_areas,
                   hg_find_stars(mesh),

                   {hg_alloc(corner_count, sizeof *s.shaded.vertices), // most of it stays untouched
                    .corners = hg_alloc(corner_count, sizeof *s.shaded.corners)}};
    hg_error unused;
    hg_parallel_ordered((int)(mesh->vertex_count / RUN_VERTICES + 1), split_vertices, join_run, &s,
                        &unused);
    hg_stars_free(&s.stars);
    return s.shaded;
}

void hg_shaded_mesh_free(hg_shaded_mesh *shaded) {
    free(shaded->vertices);
    free(shaded->corners);
    *shaded = (hg_shaded_mesh){0};
}
