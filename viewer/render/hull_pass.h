// The tess renderer's first half: a coarse tessellated hull that lies above the surface.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/scene/patches.h"

typedef struct {
    hg_geometry geometry;
    hg_patch_grid patches;
} hg_hull_pass;

/// Draws the patches that were last selected.
bool hg_hull_pass_draw(hg_hull_pass *pass, hg_draw_style style, bool is_software, hg_error *error);
void hg_hull_pass_destroy(hg_hull_pass *pass);
