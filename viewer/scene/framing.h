// The camera that a map opens with.
#pragma once

#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"

#define HG_EYE_HEIGHT_M 1.7
#define HG_DEFAULT_FOV_DEG 45

/// Where the camera is asked to start.
typedef struct {
    hg_camera_mode camera;
    bool has_eye, has_look_at, is_top;
    double eye[3], look_at[3]; ///< map coordinates and true metres
    double fov_deg;
} hg_shot;

/// From the south, with the whole map in a picture of that width over height.
hg_camera hg_frame_map(const hg_scene *scene, double fov_deg, double aspect);

/// Straight down. With `fills`, the map's edges are the picture's, whatever its shape.
hg_camera hg_frame_from_top(const hg_scene *scene, double fov_deg, double aspect, bool fills);

/// The eye of someone who stands at, or as near as the data allows to, that point.
hg_vector hg_standing_at(const hg_scene *scene, hg_vector point);

/// Likewise on low, dry ground nearby: a street, and not a roof or a canal. It reads the tiles
/// there.
hg_vector hg_standing_near(const hg_scene *scene, hg_vector point);

hg_camera hg_first_camera(const hg_scene *scene, const hg_shot *shot, double aspect, bool fills);
