#include "prep/write/mesh/surface.h"

#include "common/base/memory.h"
#include "prep/write/mesh/cut.h"
#include "prep/write/mesh/edge_points.h"
#include "prep/write/mesh/fit.h"

#include <stdlib.h>

static uint8_t *find_classes(const hg_tin *tin, const hg_zones *zones) {
    uint8_t *classes = hg_alloc(tin->triangle_count, 1);
#pragma omp parallel for
    for (size_t i = 0; i < tin->triangle_count; i++) {
        hg_point corners[3];
        bool is_inside = false;
        for (int j = 0; j < 3; j++) {
            corners[j] = tin->points[tin->triangles[i][2 - j]];
            is_inside |= hg_is_inside(zones, corners[j].x, corners[j].y);
        }
        classes[i] =
            (uint8_t)(is_inside ? hg_class_of_triangle(zones, corners, tin->left.flaw_m == 0)
                                : HG_CLASS_NONE);
    }
    return classes;
}

static hg_mesh take_whole(hg_tin *tin, hg_patch_heights map, const hg_zones *zones) {
    hg_mesh mesh = {.positions = hg_alloc(tin->point_count, sizeof *mesh.positions),
                    .vertex_count = tin->point_count,
                    .triangles = tin->triangles,
                    .triangle_count = tin->triangle_count,
                    .surface_vertices = tin->point_count,
                    .surface_triangles = tin->triangle_count,
                    .cells = tin->points,
                    .classes = zones ? find_classes(tin, zones) : NULL};
    tin->triangles = NULL;
    tin->points = NULL;
#pragma omp parallel for
    for (size_t i = 0; i < mesh.vertex_count; i++) {
        const hg_point cell = mesh.cells[i];
        mesh.positions[i][0] = cell.x;
        mesh.positions[i][1] = cell.y;
        mesh.positions[i][2] = map.heights_m[hg_at(cell.x, cell.y, map.stride)];
    }
    return mesh;
}

static uint32_t add_point(hg_mesh *mesh, hg_fine_point point) {
    const float position[] = {(float)point.x / HG_FINE_STEPS, (float)point.y / HG_FINE_STEPS,
                              point.height_m};
    return hg_add_surface_vertex(mesh, position, point.cell);
}

static hg_mesh cut_to_outline(const hg_tin *tin, const hg_zones *zones) {
    hg_mesh mesh = {0};
    uint8_t *classes = find_classes(tin, zones);
    uint32_t *kept = hg_no_vertices(tin->point_count);
    hg_edge_points cuts = {0};
    for (size_t i = 0; i < tin->triangle_count; i++) {
        const uint32_t *points = tin->triangles[i];
        const hg_point corners[] = {tin->points[points[0]], tin->points[points[1]],
                                    tin->points[points[2]]};
        const hg_piece piece = hg_cut_triangle(zones, corners);
        uint32_t vertices[4];
        for (int j = 0; j < piece.count; j++) {
            const int inner = piece.inner[j];
            const int outer = piece.outer[j];
            uint32_t *vertex = inner == outer ? &kept[points[inner]]
                                              : hg_edge_point(&cuts, points[inner], points[outer]);
            if (*vertex == HG_NO_VERTEX) {
                *vertex = add_point(&mesh, hg_cut_edge(zones, corners[inner], corners[outer]));
            }
            vertices[j] = *vertex;
            if (j >= 2) {
                hg_add_surface_triangle(&mesh, vertices[0], vertices[j - 1], vertices[j],
                                        classes[i]);
            }
        }
    }
    hg_edge_points_free(&cuts);
    free(kept);
    free(classes);
    return mesh;
}

hg_mesh hg_make_surface(hg_tin *tin, hg_patch_heights map, const hg_zones *zones) {
    return zones && zones->depths ? cut_to_outline(tin, zones) : take_whole(tin, map, zones);
}

void hg_place_surface(hg_mesh *surface, hg_point south_west, const double cell_m[2],
                      double units_per_m, double exaggeration) {
    for (size_t i = 0; i < surface->vertex_count; i++) {
        float *p = surface->positions[i];
        p[0] = (float)(((double)p[0] - south_west.x) * cell_m[0] * units_per_m);
        p[1] = (float)((south_west.y - (double)p[1]) * cell_m[1] * units_per_m);
        p[2] = (float)((double)p[2] * exaggeration * units_per_m);
    }
}
