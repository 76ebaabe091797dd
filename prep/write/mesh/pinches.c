#include "prep/write/mesh/pinches.h"

#include "common/base/memory.h"
#include "common/raster/cells.h"
#include "prep/write/mesh/edge_points.h"
#include "prep/write/mesh/stars.h"

#include <stdlib.h>

#define MOST_OF_EDGE 0.25F

/// By vertex: a class that has two wedges there, or HG_CLASS_NONE. Each starts with a border.
static uint8_t *find_specks(const hg_mesh *surface) {
    const hg_borders borders = hg_find_borders(surface);
    uint8_t *seen = hg_alloc_zero(surface->vertex_count, 1);
    uint8_t *specks = hg_alloc_zero(surface->vertex_count, 1);
    for (size_t i = 0; i < borders.count; i++) {
        const uint32_t vertex = borders.items[i].ends[0];
        const uint8_t class = borders.items[i].left;
        specks[vertex] = seen[vertex] >> class & 1 ? class : specks[vertex];
        seen[vertex] |= (uint8_t)(1 << class);
    }
    free(seen);
    free(borders.items);
    return specks;
}

static uint32_t point_near(const hg_mesh *surface, hg_mesh *mesh, hg_edge_points *points,
                           uint32_t from, uint32_t to, float reach) {
    uint32_t *vertex = hg_edge_point(points, from, to);
    if (*vertex == HG_NO_VERTEX) {
        const float *a = surface->positions[from];
        const float *b = surface->positions[to];
        const float share = hg_minf(reach / hypotf(b[0] - a[0], b[1] - a[1]), MOST_OF_EDGE);
        const float position[] = {hg_mixf(a[0], b[0], share), hg_mixf(a[1], b[1], share),
                                  hg_mixf(a[2], b[2], share)};
        *vertex = hg_add_surface_vertex(mesh, position, surface->cells[from]);
    }
    return *vertex;
}

void hg_remove_pinches(hg_mesh *surface, float reach) {
    uint8_t *specks = find_specks(surface);
    hg_mesh mesh = {0};
    for (size_t i = 0; i < surface->vertex_count; i++) {
        hg_add_surface_vertex(&mesh, surface->positions[i], surface->cells[i]);
    }
    hg_edge_points points = {0};
    for (size_t i = 0; i < surface->triangle_count; i++) {
        const uint32_t *v = surface->triangles[i];
        uint32_t rest[6];
        int count = 0;
        for (int j = 0; j < 3; j++) {
            if (specks[v[j]] == HG_CLASS_NONE) {
                rest[count++] = v[j];
            } else {
                rest[count++] = point_near(surface, &mesh, &points, v[j], v[(j + 2) % 3], reach);
                rest[count++] = point_near(surface, &mesh, &points, v[j], v[(j + 1) % 3], reach);
                hg_add_surface_triangle(&mesh, v[j], rest[count - 1], rest[count - 2],
                                        specks[v[j]]);
            }
        }
        for (int j = 2; j < count; j++) {
            hg_add_surface_triangle(&mesh, rest[0], rest[j - 1], rest[j], surface->classes[i]);
        }
    }
    hg_edge_points_free(&points);
    free(specks);
    hg_mesh_free(surface);
    *surface = mesh;
}
