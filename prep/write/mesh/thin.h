// Undersides have the surface's plan, but need few of its vertices. So each inner vertex where
// they are about level is merged with a neighbour, which leaves the rim and the topology alone.
#pragma once

#include "common/raster/cells.h"
#include "prep/write/mesh/mesh.h"

/// The underside of a surface, or of one class of it, that meets in one fan at each vertex. Those
/// lie at `levels`, from which the result strays by at most `slack`; NULL is all one level. The
/// result is only triangles, of the surface's vertices, which face up.
hg_mesh hg_thin(const hg_mesh *surface, hg_class only, const float *levels, float slack);
