// The shaders that the build embeds, for the desktop and the web page alike.
#pragma once

#include "viewer/scene/scene.h"

/// The text of shaders/NAME with its #include lines filled in. The caller frees it.
char *hg_shader_source(const char *name);

/// A software renderer pays for a branch that is never taken, so shaders leave out whatever these
/// lines do not define. Finding hits needs only the first; the caller frees the second.
const char *hg_surface_defines(const hg_scene *scene);
char *hg_picture_defines(const hg_scene *scene, bool is_whole, int index);
