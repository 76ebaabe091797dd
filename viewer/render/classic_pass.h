// The textbook baseline: patches of 60 x 60 cells, levels by distance, no culling. On a map that
// has coarser levels, the patches grow until there are few enough.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/scene/scene.h"

void hg_classic_pass_draw(hg_geometry *pass, const hg_scene *scene, bool is_software);
