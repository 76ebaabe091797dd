// The scene on the GPU. Each texture stays bound to its own unit.
#pragma once

#include "viewer/render/texture.h"
#include "viewer/scene/scene.h"
#include "viewer/terrain/maxima.h"

typedef struct {
    GLuint heights, maxima, mask, drape, ramp, shadows;
    int pyramid_width, shadow_stride;
    hg_look look; ///< that the ramp and the shadows were made for
} hg_map_textures;

/// Replaces the last map.
void hg_map_textures_load(hg_map_textures *textures, const hg_scene *scene,
                          const hg_maxima *maxima);

/// Follows the ramp, the sun and the exaggeration.
void hg_map_textures_update(hg_map_textures *textures, const hg_scene *scene);
