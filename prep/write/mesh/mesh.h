// A mesh in space: x east and y north of the south-west cell's centre, and z up.
#pragma once

#include "prep/write/mesh/delaunay.h"

#include <stddef.h>

#define HG_NO_VERTEX UINT32_MAX

/// All zero is an empty one.
typedef struct {
    float (*positions)[3];
    size_t vertex_count, vertex_room;
    uint32_t (*triangles)[3]; ///< counter-clockwise from outside
    size_t triangle_count, triangle_room;

    /// The surface comes first, and then what closes it.
    size_t surface_vertices, surface_triangles;
    hg_point *cells;  ///< the nearest to each vertex of the surface
    uint8_t *classes; ///< of each triangle of the surface, or NULL
} hg_mesh;

uint32_t hg_add_vertex(hg_mesh *mesh, float x, float y, float z);
void hg_add_triangle(hg_mesh *mesh, uint32_t a, uint32_t b, uint32_t c);

/// Two upright triangles under an edge that has the solid on its left.
void hg_add_wall(hg_mesh *mesh, const uint32_t top[2], const uint32_t bottom[2]);

/// To a mesh that is all surface, and has classes.
uint32_t hg_add_surface_vertex(hg_mesh *mesh, const float position[3], hg_point cell);
void hg_add_surface_triangle(hg_mesh *mesh, uint32_t a, uint32_t b, uint32_t c, uint8_t class);

void hg_mesh_free(hg_mesh *mesh);

/// All HG_NO_VERTEX. The caller frees them.
uint32_t *hg_no_vertices(size_t count);

/// The least and the greatest of each coordinate; all 0 for an empty mesh.
void hg_measure_mesh(const hg_mesh *mesh, float bounds[2][3]);

/// Sets the unit normal, and returns twice the area.
double hg_face_normal(const hg_mesh *mesh, size_t triangle, float normal[3]);
