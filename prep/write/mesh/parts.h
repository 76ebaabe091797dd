// A solid in parts that fit together, one for each class. The ground is the base. The others are
// set into it, each down to a seat just under the ground, so that colours change in few layers.
#pragma once

#include "common/raster/cells.h"
#include "prep/write/mesh/mesh.h"

typedef struct {
    const float *seats_z; ///< by vertex: under the surface, and above the floor, by at least
    float least_z;        ///< this much
    float floor_z;
} hg_seating;

/// The surface has classes, and no pinches. The part of a class that it lacks is empty.
void hg_split_parts(const hg_mesh *surface, hg_seating seating, hg_mesh parts[HG_CLASS_COUNT]);
