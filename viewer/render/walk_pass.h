// Walks each pixel's ray to the surface, in as many rounds as that takes.
#pragma once

#include "viewer/render/texture.h"

/// A fragment shader that walks with shaders/first_walk.glsl, and where it draws.
typedef struct {
    const char *fragment, *defines;
    hg_target *target;
    hg_texture_unit unit;
    hg_texture_shape shape;
    bool has_depth;
} hg_walker;

/// `starts` is bound to its unit, if `has_starts`. Further rounds go back and forth between that
/// and `spare`, which may be the walker's target. `defines` are those of the surface.
bool hg_walk_pass_draw(const hg_walker *walker, hg_target *starts, bool has_starts,
                       hg_target *spare, const char *defines, hg_error *error);
