// The textbook mesh: a vertex a cell, a triangle strip a row. For small maps.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/terrain/field.h"

bool hg_fits_strips(const hg_field *field);

bool hg_strips_pass_draw(hg_geometry *pass, const hg_field *field, hg_error *error);
