// The colours of a mesh: a material for each class, or colours by height at the vertices.
#pragma once

#include "common/format/ramp.h"
#include "common/raster/cells.h"
#include "prep/write/mesh/creases.h"

/// After the classes. In the place of HG_CLASS_NONE, the vertices have the colours.
enum { HG_BY_VERTEX = HG_CLASS_NONE };
enum { HG_FACADE = HG_CLASS_COUNT, HG_BASE, HG_PHOTO, HG_MATERIAL_COUNT };

/// Over the map's cells, of which the south-west one has its centre at the origin.
typedef struct {
    uint8_t *jpeg; ///< or NULL
    size_t bytes;
    double cell[2]; ///< in the mesh's units
    int cells[2];
} hg_mesh_photo;

typedef struct {
    hg_ramp ramp;
    hg_ramp_span span;
    bool has_classes;
    bool is_landscape; ///< the ground goes by height even among classes, and a cliff is no wall
    float exaggeration;
    float cell_area;       ///< in the mesh's units
    const hg_cells *cells; ///< of the map, with heights and marks
    hg_mesh_photo photo;
} hg_mesh_paint;

/// By triangle. The caller frees them.
uint8_t *hg_find_materials(const hg_mesh *mesh, const hg_mesh_paint *paint);

/// From the photo's north-west corner, out of UINT16_MAX.
void hg_place_in_photo(const hg_mesh_photo *photo, const float position[3], uint16_t place[2]);

const char *hg_material_name(int material);

/// In sRGB, as is the next.
const uint8_t *hg_material_colour(int material);

const uint8_t *hg_vertex_colour(const hg_mesh *mesh, const hg_mesh_paint *paint,
                                const hg_shaded_vertex *vertex);
