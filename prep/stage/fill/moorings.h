// Water between boats, jetties and the quay: too small to be known as water by its own rim.
#pragma once

#include "prep/stage/fill/plan.h"

/// Adds to the plan's water the small holes that can be reached from it in a few metres over
/// things that float: low, and without terrain under them. `terrain_m` may be NULL.
void hg_plan_moorings(const float *surface_m, const float *terrain_m, float cell_m,
                      hg_hole_plan *plan);
