// The textbook baseline: patches of 60 x 60 cells, levels by distance, no culling.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/terrain/field.h"

bool hg_classic_pass_draw(hg_geometry *pass, const hg_field *field, hg_draw_style style,
                          bool is_software, hg_error *error);
