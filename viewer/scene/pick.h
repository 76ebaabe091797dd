// The point of the surface that a ray meets.
#pragma once

#include "viewer/terrain/field.h"

/// On the finest tiles that are in memory. False for the sky, and for cells outside the data.
bool hg_pick(const hg_field *field, double exaggeration, hg_ray ray, hg_vector *hit);

/// Likewise at full detail, for which it may read a few tiles.
bool hg_pick_exactly(const hg_field *field, double exaggeration, hg_ray ray, hg_vector *hit);
