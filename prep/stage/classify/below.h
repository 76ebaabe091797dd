// Says whether ground or water lies under each thing: whichever is nearer.
#pragma once

#include "prep/stage/classify/scene.h"

/// Both planes are of the window. Where it finds water, it sets `ground_m` to that water's level.
void hg_find_below(const hg_scene *scene, const float *surface_m, float *ground_m, uint8_t *below);
