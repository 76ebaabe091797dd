// Lights the hits.
#pragma once

#include "viewer/render/texture.h"
#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"

typedef struct {
    GLuint programs[16]; ///< with and without noise, drape, water and outline
    hg_target shaded;
} hg_shade_pass;

/// Leaves the picture as the current target, and bound to the source unit.
bool hg_shade_pass_draw(hg_shade_pass *pass, const hg_scene *scene, const hg_view *view,
                        hg_error *error);
void hg_shade_pass_destroy(hg_shade_pass *pass);
