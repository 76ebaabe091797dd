// The camera that a map opens with.
#pragma once

#include "viewer/scene/scene.h"

#define HG_EYE_HEIGHT_M 1.7

/// From the south, with the whole map in a picture of that width over height.
hg_camera hg_frame_map(const hg_scene *scene, double fov_deg, double aspect);

/// Straight down. With `fills`, the map's edges are the picture's, whatever its shape.
hg_camera hg_frame_from_top(const hg_scene *scene, double fov_deg, double aspect, bool fills);

/// The eye of someone who stands at, or as near as the data allows to, that point.
hg_vector hg_standing_at(const hg_scene *scene, hg_vector point);

/// Likewise on low, dry ground nearby: a street, and not a roof or a canal.
hg_vector hg_standing_near(const hg_scene *scene, hg_vector point);

hg_camera hg_first_camera(const hg_scene *scene, const hg_viewer_options *options, double aspect);
