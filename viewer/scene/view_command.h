// The current view as a command line.
#pragma once

#include "common/base/text.h"
#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"

/// Safe to paste into a shell. The caller frees it.
char *hg_view_command(const hg_text_list *inputs, const hg_scene *scene, const hg_camera *camera,
                      hg_camera_mode mode, const int size_px[2]);

/// Decimals that show a map coordinate to about a tenth of a metre.
int hg_coordinate_decimals(const hg_field *field);
