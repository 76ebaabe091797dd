// The textbook baseline: patches of 60 x 60 cells, levels by distance, no culling.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/terrain/field.h"

void hg_classic_pass_draw(hg_geometry *pass, const hg_field *field, bool is_software);
