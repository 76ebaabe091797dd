#include "prep/write/mesh/stars.h"

#include "common/base/memory.h"
#include "common/raster/cells.h"

#include <stdlib.h>

hg_stars hg_find_stars(const hg_mesh *mesh) {
    const uint32_t count = (uint32_t)(3 * mesh->triangle_count);
    const hg_stars stars = {hg_alloc_zero(mesh->vertex_count + 1, sizeof *stars.starts),
                            hg_alloc(count, sizeof *stars.corners)};
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        for (int j = 0; j < 3; j++) {
            stars.starts[mesh->triangles[i][j]]++;
        }
    }
    for (size_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
        stars.starts[vertex + 1] += stars.starts[vertex];
    }
    for (size_t i = mesh->triangle_count; i-- > 0;) {
        for (uint32_t j = 0; j < 3; j++) {
            stars.corners[--stars.starts[mesh->triangles[i][j]]] = 3 * (uint32_t)i + j;
        }
    }
    return stars;
}

void hg_stars_free(hg_stars *stars) {
    free(stars->starts);
    free(stars->corners);
    *stars = (hg_stars){0};
}

hg_borders hg_find_borders(const hg_mesh *surface) {
    hg_stars stars = hg_find_stars(surface);
    hg_borders borders = {0};
    // By vertex: the class to the right of the edge to it from the one in hand.
    uint8_t *rights = hg_alloc_zero(surface->vertex_count, 1);
    for (uint32_t vertex = 0; vertex < surface->vertex_count; vertex++) {
        const uint32_t *first = stars.corners + stars.starts[vertex];
        const uint32_t *end = stars.corners + stars.starts[vertex + 1];
        for (const uint32_t *corner = first; corner < end; corner++) {
            rights[hg_vertex_after(surface, *corner, 1)] = HG_CLASS_NONE;
        }
        for (const uint32_t *corner = first; corner < end; corner++) {
            rights[hg_vertex_after(surface, *corner, 2)] = surface->classes[*corner / 3];
        }
        for (const uint32_t *corner = first; corner < end; corner++) {
            const uint32_t to = hg_vertex_after(surface, *corner, 1);
            const hg_border border = {{vertex, to}, surface->classes[*corner / 3], rights[to]};
            if (border.left != border.right) {
                HG_APPEND(borders.items, borders.count, border);
            }
        }
    }
    free(rights);
    hg_stars_free(&stars);
    return borders;
}
