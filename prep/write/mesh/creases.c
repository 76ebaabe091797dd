#include "prep/write/mesh/creases.h"

#include "common/base/memory.h"

#include <math.h>
#include <stdlib.h>

#define CREASE_COSINE 0.85F // about 32 degrees
#define NO_CORNER UINT32_MAX
enum { MAX_SIDES = 16 };

/// Triangles around a vertex that face about the same way as the first of them.
typedef struct {
    float first[3];
    double sum[3]; ///< weighted by area
} side;

static int join_side(side *sides, int *count, const float normal[3], double area) {
    int best = 0;
    float best_cosine = -2;
    for (int i = 0; i < *count; i++) {
        const float cosine = sides[i].first[0] * normal[0] + sides[i].first[1] * normal[1] +
                             sides[i].first[2] * normal[2];
        best = cosine > best_cosine ? i : best;
        best_cosine = cosine > best_cosine ? cosine : best_cosine;
    }
    if (best_cosine < CREASE_COSINE && *count < MAX_SIDES) {
        best = (*count)++;
        sides[best] = (side){{normal[0], normal[1], normal[2]}, {0}};
    }
    for (int axis = 0; axis < 3; axis++) {
        sides[best].sum[axis] += (area + 1e-30) * (double)normal[axis];
    }
    return best;
}

hg_shaded_mesh hg_split_creases(const hg_mesh *mesh) {
    // Until it gets its new vertex, each corner names the next corner at the same old one.
    hg_shaded_mesh shaded = {.corners = hg_alloc(3 * mesh->triangle_count, sizeof *shaded.corners)};
    uint32_t *first_corners = hg_alloc(mesh->vertex_count, sizeof *first_corners);
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        first_corners[i] = NO_CORNER;
    }
    for (size_t corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        uint32_t *first = &first_corners[mesh->triangles[corner / 3][corner % 3]];
        shaded.corners[corner] = *first;
        *first = (uint32_t)corner;
    }
    float(*faces)[4] = hg_alloc(mesh->triangle_count, sizeof *faces); // normal and area
#pragma omp parallel for
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        faces[i][3] = (float)hg_face_normal(mesh, i, faces[i]);
    }
    for (size_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
        side sides[MAX_SIDES];
        int count = 0;
        for (uint32_t corner = first_corners[vertex]; corner != NO_CORNER;) {
            const uint32_t next = shaded.corners[corner];
            const float *face = faces[corner / 3];
            shaded.corners[corner] = (uint32_t)shaded.vertex_count +
                                     (uint32_t)join_side(sides, &count, face, (double)face[3]);
            corner = next;
        }
        for (int i = 0; i < count; i++) {
            const double *sum = sides[i].sum;
            const double scale = 1 / sqrt(sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);
            const hg_shaded_vertex split = {
                (uint32_t)vertex,
                {(float)(sum[0] * scale), (float)(sum[1] * scale), (float)(sum[2] * scale)}};
            HG_APPEND(shaded.vertices, shaded.vertex_count, split);
        }
    }
    free(faces);
    free(first_corners);
    return shaded;
}

void hg_shaded_mesh_free(hg_shaded_mesh *shaded) {
    free(shaded->vertices);
    free(shaded->corners);
    *shaded = (hg_shaded_mesh){0};
}
