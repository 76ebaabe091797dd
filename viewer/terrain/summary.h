// The heights that a map has, for its colour ramp.
#pragma once

#include "common/format/ramp.h"
#include "viewer/terrain/field.h"

/// Of a pyramid it reads a few tiles of full detail, since coarse ones have lost streets and roofs.
hg_height_summary hg_summarize_field(const hg_field *field);

/// The lowest sample of a single heightmap, and the highest.
void hg_field_extremes(const hg_field *field, int extremes[2]);
