// One HTML file that shows the scene with WebGL 2, from the desktop's own shaders. It holds a
// single heightmap, and streams a pyramid from its folder.
#pragma once

#include "viewer/scene/framing.h"

bool hg_write_page(const hg_scene *scene, const hg_shot *shot, const char *path, hg_error *error);
