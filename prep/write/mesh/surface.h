// From a triangulation to the surface of a mesh: cut to the outline, and with its classes.
#pragma once

#include "prep/write/mesh/mesh.h"
#include "prep/write/mesh/tin.h"

/// In cells from the north-west one, with y to the south, and heights in metres. It may take over
/// the TIN's points and triangles. `zones` may be NULL.
hg_mesh hg_make_surface(hg_tin *tin, hg_patch_heights map, const hg_zones *zones);

/// From those to space.
void hg_place_surface(hg_mesh *surface, hg_point south_west, const double cell_m[2],
                      double units_per_m, double exaggeration);
