// Walks each pixel's ray to the surface, in as many rounds as the longest needs. That is nearly
// always one.
#pragma once

#include "viewer/render/texture.h"

/// With `has_starts`, `starts` is bound to its unit; otherwise it is only room to work in. Leaves
/// the hits bound to their unit.
bool hg_walk_pass_draw(hg_target *starts, bool has_starts, hg_target *hits, hg_texture_shape shape,
                       const char *defines, hg_error *error);
