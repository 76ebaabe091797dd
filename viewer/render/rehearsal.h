// Draws a tiny stand-in for the map, so that the driver compiles while the real one is loading.
#pragma once

#include "viewer/render/renderer.h"

void hg_rehearse(hg_renderer *renderer, const hg_scene_settings *settings, bool needs_picture);
