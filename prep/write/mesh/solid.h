// A mesh in space: x east and y north of the south-west cell's centre, and z up.
#pragma once

#include "prep/write/mesh/tin.h"

enum { HG_BASE_TRIANGLES_PER_BORDER_POINT = 3 };

typedef struct {
    float (*positions)[3];
    size_t vertex_count;
    uint32_t (*triangles)[3]; ///< counter-clockwise from outside
    size_t triangle_count;
    hg_point *cells; ///< of the first `surface_count` vertices; the others are the base's
    size_t surface_count;
    double units_per_m;
} hg_mesh;

typedef struct {
    double cell_m[2];
    double units_per_m;
    bool is_solid;
    double floor_m;
} hg_mesh_shape;

/// Takes over the TIN's points and triangles.
hg_mesh hg_shape_mesh(hg_tin *tin, hg_patch_heights map, hg_mesh_shape shape);
void hg_mesh_free(hg_mesh *mesh);

/// Sets the unit normal, and returns twice the area.
double hg_face_normal(const hg_mesh *mesh, size_t triangle, float normal[3]);
