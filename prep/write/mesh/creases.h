// Normals that are smooth over a roof or a dune, and break at an eave: a vertex is split where its
// triangles meet at a sharp angle, or differ in material.
#pragma once

#include "prep/write/mesh/mesh.h"

typedef struct {
    uint32_t vertex; ///< of the mesh
    float normal[3];
} hg_shaded_vertex;

typedef struct {
    hg_shaded_vertex *vertices;
    size_t vertex_count;
    uint32_t *corners; ///< three for each triangle of the mesh
} hg_shaded_mesh;

/// `materials` is by triangle. By material, `least_areas` has the size of the smallest faces that
/// are worth a crease, at a right angle.
hg_shaded_mesh hg_split_creases(const hg_mesh *mesh, const uint8_t *materials,
                                const float *least_areas);
void hg_shaded_mesh_free(hg_shaded_mesh *shaded);
