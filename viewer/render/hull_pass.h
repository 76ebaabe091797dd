// The tess renderer's first half: a coarse tessellated hull that lies above the surface.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/scene/patches.h"

/// Draws the patches that were last selected.
void hg_hull_pass_draw(hg_geometry *pass, const hg_patch_grid *patches, bool is_software);
