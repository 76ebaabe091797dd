// The triangles around each vertex, and the borders that follow from them.
#pragma once

#include "prep/write/mesh/mesh.h"

/// Corner c is number c % 3 of triangle c / 3. Those at vertex v run from `starts[v]` up to
/// `starts[v + 1]` in `corners`.
typedef struct {
    uint32_t *starts, *corners;
} hg_stars;

hg_stars hg_find_stars(const hg_mesh *mesh);
void hg_stars_free(hg_stars *stars);

/// The vertex so many steps on in a corner's triangle.
static inline uint32_t hg_vertex_after(const hg_mesh *mesh, uint32_t corner, uint32_t steps) {
    return mesh->triangles[corner / 3][(corner + steps) % 3];
}

/// An edge of a surface with one class on its left, and another or HG_CLASS_NONE on its right.
typedef struct {
    uint32_t ends[2];
    uint8_t left, right;
} hg_border;

typedef struct {
    hg_border *items;
    size_t count;
} hg_borders;

/// Of a surface with classes. One between two classes comes once in each direction. The caller
/// frees the items.
hg_borders hg_find_borders(const hg_mesh *surface);
