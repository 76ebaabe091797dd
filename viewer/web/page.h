// One HTML file that shows the scene with WebGL 2, from the desktop's own shaders.
#pragma once

#include "viewer/scene/scene.h"

bool hg_write_page(const hg_scene *scene, const hg_viewer_options *options, hg_error *error);
