#include "prep/write/mesh/mesh.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_ROOM = 256 };

static size_t more_than(size_t count) {
    return count + count / 2 + LEAST_ROOM;
}

uint32_t hg_add_vertex(hg_mesh *mesh, float x, float y, float z) {
    if (mesh->vertex_count >= mesh->vertex_room) {
        mesh->vertex_room = more_than(mesh->vertex_count);
        mesh->positions = hg_resize(mesh->positions, mesh->vertex_room, sizeof *mesh->positions);
    }
    memcpy(mesh->positions[mesh->vertex_count], (float[]){x, y, z}, sizeof *mesh->positions);
    return (uint32_t)mesh->vertex_count++;
}

void hg_add_triangle(hg_mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
    if (mesh->triangle_count >= mesh->triangle_room) {
        mesh->triangle_room = more_than(mesh->triangle_count);
        mesh->triangles = hg_resize(mesh->triangles, mesh->triangle_room, sizeof *mesh->triangles);
    }
    memcpy(mesh->triangles[mesh->triangle_count++], (uint32_t[]){a, b, c}, sizeof *mesh->triangles);
}

void hg_add_wall(hg_mesh *mesh, const uint32_t top[2], const uint32_t bottom[2]) {
    hg_add_triangle(mesh, top[0], bottom[0], bottom[1]);
    hg_add_triangle(mesh, top[0], bottom[1], top[1]);
}

uint32_t hg_add_surface_vertex(hg_mesh *mesh, const float position[3], hg_point cell) {
    HG_APPEND(mesh->cells, mesh->surface_vertices, cell);
    return hg_add_vertex(mesh, position[0], position[1], position[2]);
}

void hg_add_surface_triangle(hg_mesh *mesh, uint32_t a, uint32_t b, uint32_t c, uint8_t class) {
    HG_APPEND(mesh->classes, mesh->surface_triangles, class);
    hg_add_triangle(mesh, a, b, c);
}

void hg_mesh_free(hg_mesh *mesh) {
    free(mesh->positions);
    free(mesh->triangles);
    free(mesh->cells);
    free(mesh->classes);
    *mesh = (hg_mesh){0};
}

uint32_t *hg_no_vertices(size_t count) {
    return memset(hg_alloc(count, sizeof(uint32_t)), UINT8_MAX, count * sizeof(uint32_t));
}

void hg_measure_mesh(const hg_mesh *mesh, float bounds[2][3]) {
    for (int axis = 0; axis < 3; axis++) {
        bounds[0][axis] = bounds[1][axis] = mesh->vertex_count > 0 ? mesh->positions[0][axis] : 0;
    }
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            bounds[0][axis] = hg_minf(mesh->positions[i][axis], bounds[0][axis]);
            bounds[1][axis] = hg_maxf(mesh->positions[i][axis], bounds[1][axis]);
        }
    }
}

double hg_face_normal(const hg_mesh *mesh, size_t triangle, float normal[3]) {
    const uint32_t *corners = mesh->triangles[triangle];
    double u[3];
    double v[3];
    for (int axis = 0; axis < 3; axis++) {
        u[axis] =
            (double)mesh->positions[corners[1]][axis] - (double)mesh->positions[corners[0]][axis];
        v[axis] =
            (double)mesh->positions[corners[2]][axis] - (double)mesh->positions[corners[0]][axis];
    }
    const double cross[3] = {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2],
                             u[0] * v[1] - u[1] * v[0]};
    const double length = sqrt(cross[0] * cross[0] + cross[1] * cross[1] + cross[2] * cross[2]);
    const double scale = length > 0 ? 1 / length : 0;
    for (int axis = 0; axis < 3; axis++) {
        normal[axis] = length > 0 ? (float)(cross[axis] * scale) : (float)(axis == 2);
    }
    return length;
}
