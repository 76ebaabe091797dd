#include "prep/write/mesh/solid.h"

#include "prep/write/mesh/stars.h"
#include "prep/write/mesh/thin.h"

#include <stdlib.h>

static uint32_t add_foot(hg_mesh *mesh, uint32_t vertex, float floor_z) {
    return hg_add_vertex(mesh, mesh->positions[vertex][0], mesh->positions[vertex][1], floor_z);
}

void hg_close_rectangle(hg_mesh *surface, const uint32_t *border, size_t count, float floor_z) {
    float bounds[2][3];
    hg_measure_mesh(surface, bounds);
    const uint32_t middle = hg_add_vertex(surface, (bounds[0][0] + bounds[1][0]) / 2,
                                          (bounds[0][1] + bounds[1][1]) / 2, floor_z);
    for (size_t i = 0; i < count; i++) {
        const size_t next = (i + 1) % count;
        const uint32_t feet[] = {add_foot(surface, border[i], floor_z),
                                 middle + 1 + (uint32_t)next};
        hg_add_wall(surface, (uint32_t[]){border[i], border[next]}, feet);
        hg_add_triangle(surface, middle, feet[1], feet[0]);
    }
}

void hg_close_outline(hg_mesh *surface, float floor_z) {
    const hg_borders borders = hg_find_borders(surface);
    hg_mesh plan = hg_thin(surface, HG_CLASS_NONE, NULL, 0);
    uint32_t *feet = hg_no_vertices(surface->vertex_count);
    for (size_t i = 0; i < plan.triangle_count; i++) {
        const uint32_t *v = plan.triangles[i];
        for (int j = 0; j < 3; j++) {
            feet[v[j]] = feet[v[j]] == HG_NO_VERTEX ? add_foot(surface, v[j], floor_z) : feet[v[j]];
        }
        hg_add_triangle(surface, feet[v[2]], feet[v[1]], feet[v[0]]);
    }
    for (size_t i = 0; i < borders.count; i++) {
        const uint32_t *ends = borders.items[i].ends;
        if (borders.items[i].right == HG_CLASS_NONE) {
            hg_add_wall(surface, ends, (uint32_t[]){feet[ends[0]], feet[ends[1]]});
        }
    }
    free(feet);
    hg_mesh_free(&plan);
    free(borders.items);
}
