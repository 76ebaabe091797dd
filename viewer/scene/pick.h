// The point of the surface that a ray meets.
#pragma once

#include "viewer/terrain/field.h"

/// False for the sky, and for cells outside the data.
bool hg_pick(const hg_field *field, double exaggeration, hg_ray ray, hg_vector *hit);
