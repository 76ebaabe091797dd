#include "prep/write/mesh/solid.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void add_triangle(hg_mesh *mesh, size_t a, size_t b, size_t c) {
    memcpy(mesh->triangles[mesh->triangle_count++],
           (uint32_t[]){(uint32_t)a, (uint32_t)b, (uint32_t)c}, sizeof *mesh->triangles);
}

static void add_vertex(hg_mesh *mesh, float x, float y, float z) {
    memcpy(mesh->positions[mesh->vertex_count++], (float[]){x, y, z}, sizeof *mesh->positions);
}

/// Walls down from every border vertex, and a floor that fans out from its middle.
static void close_below(hg_mesh *mesh, const hg_tin *tin, const double size[2], float floor_z) {
    const size_t count = tin->border_count;
    mesh->triangles = hg_resize(mesh->triangles,
                                mesh->triangle_count + HG_BASE_TRIANGLES_PER_BORDER_POINT * count,
                                sizeof *mesh->triangles);
    const size_t feet = mesh->vertex_count;
    for (size_t i = 0; i < count; i++) {
        const size_t next = (i + 1) % count;
        const float *top = mesh->positions[tin->border[i]];
        add_vertex(mesh, top[0], top[1], floor_z);
        add_triangle(mesh, tin->border[i], feet + i, feet + next);
        add_triangle(mesh, tin->border[i], feet + next, tin->border[next]);
        add_triangle(mesh, feet + count, feet + next, feet + i);
    }
    add_vertex(mesh, (float)(size[0] / 2), (float)(size[1] / 2), floor_z);
}

hg_mesh hg_shape_mesh(hg_tin *tin, hg_patch_heights map, hg_mesh_shape shape) {
    hg_mesh mesh = {.positions =
                        hg_alloc(tin->point_count + tin->border_count + 1, sizeof *mesh.positions),
                    .triangles = tin->triangles,
                    .triangle_count = tin->triangle_count,
                    .cells = tin->points,
                    .surface_count = tin->point_count};
    tin->triangles = NULL;
    tin->points = NULL;
    const double scale = shape.units_per_m;
    mesh.units_per_m = scale;
    for (size_t i = 0; i < mesh.surface_count; i++) {
        const hg_point cell = mesh.cells[i];
        add_vertex(&mesh, (float)(cell.x * shape.cell_m[0] * scale),
                   (float)((map.last.y - cell.y) * shape.cell_m[1] * scale),
                   (float)((double)map.heights_m[hg_at(cell.x, cell.y, map.stride)] * scale));
    }
    if (shape.is_solid) {
        const double size[] = {map.last.x * shape.cell_m[0] * scale,
                               map.last.y * shape.cell_m[1] * scale};
        close_below(&mesh, tin, size, (float)(shape.floor_m * scale));
    }
    return mesh;
}

void hg_mesh_free(hg_mesh *mesh) {
    free(mesh->positions);
    free(mesh->triangles);
    free(mesh->cells);
    *mesh = (hg_mesh){0};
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
    for (int axis = 0; axis < 3; axis++) {
        normal[axis] = length > 0 ? (float)(cross[axis] / length) : (float)(axis == 2);
    }
    return length;
}
