// Bakes what shading knows of a point's surroundings; see shaders/traits.frag.
#pragma once

#include "viewer/render/texture.h"
#include "viewer/scene/scene.h"

typedef struct {
    hg_target traits;
    double exaggeration; ///< that it was baked for
} hg_traits_pass;

/// Map cells in one texel.
int hg_trait_cells(const hg_field *field);

/// Does nothing while the bake still holds.
bool hg_traits_pass_draw(hg_traits_pass *pass, const hg_scene *scene, hg_error *error);
