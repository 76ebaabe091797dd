// The first guess at the top of a spline's pyramid.
#pragma once

#include "prep/stage/fill/spline.h"

#include <stdbool.h>

/// Fills `trend_m`, a square of `size` that spans the level, with the level's best plane. The
/// slope counts only as far as the measurements are a plane: a dune's flank must not be carried
/// out to sea. The level holds at least one measurement.
void hg_trend_fit_plane(const hg_level *level, int size, float *trend_m);

/// Bends `trend_m` through the level's measurements, by inverse distance. With `is_trusted`, the
/// trend stays as it is far from them.
void hg_trend_bend(const hg_level *level, bool is_trusted, float *trend_m);
