// The tess renderer's first half: a coarse tessellated hull that lies above the surface.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/scene/patches.h"

void hg_hull_pass_draw(hg_geometry *pass, const hg_hull *hull, bool is_software);
void hg_hull_pass_draw_walls(hg_geometry *pass, const hg_hull *hull);
