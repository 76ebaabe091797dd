// Lights the hits.
#pragma once

#include "viewer/render/texture.h"
#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"

/// Leaves the picture as the current target, and bound to the source unit. With `is_whole` the map
/// has one level everywhere.
bool hg_shade_pass_draw(hg_target *shaded, const hg_scene *scene, bool is_whole,
                        const hg_view *view, hg_error *error);
