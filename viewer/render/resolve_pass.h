// From shaded frames to the finished picture: smooths the first frame's edges, averages in the
// frames that follow while the camera rests, or enlarges a frame of a moving camera.
#pragma once

#include "viewer/render/texture.h"

typedef struct {
    hg_target picture; ///< of one frame
    hg_target mean;    ///< of several, in more bits
    const hg_target *finished;
} hg_resolve_pass;

/// `shaded` is bound to the source unit. Frame `index` 0 starts a new picture.
bool hg_resolve_pass_draw(hg_resolve_pass *pass, const hg_target *shaded, int width_px,
                          int height_px, int index, bool is_first_a_preview, hg_error *error);
