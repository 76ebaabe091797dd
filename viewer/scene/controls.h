// Moves the camera as the user asks: orbit, fly or walk. It knows nothing of SDL or GL.
#pragma once

#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"

typedef struct {
    hg_camera camera;
    hg_camera_mode mode;
    double speeds_m_s[3]; ///< by mode
    bool has_own_speed;   ///< for flying: the user has set it
    /// A change of view that would be a jump is a short glide instead.
    double glide_left_s;
    hg_camera glide_from, glide_to;
} hg_controls;

hg_controls hg_controls_create(const hg_scene *scene, hg_camera camera, hg_camera_mode mode);

/// Puts a walker back on the ground, after finer tiles have come.
void hg_controls_follow_ground(hg_controls *controls, const hg_scene *scene);

/// The picture stays as it is, or glides down to the street for walking.
void hg_controls_set_mode(hg_controls *controls, const hg_scene *scene, hg_camera_mode mode);
void hg_controls_glide_to(hg_controls *controls, hg_camera camera);

/// Around the focus when orbiting, else on the spot.
void hg_controls_turn(hg_controls *controls, const hg_scene *scene, double right_deg,
                      double up_deg);

/// The point of the map under a pixel, or else a point there at the focus's depth.
hg_vector hg_controls_grab(const hg_controls *controls, const hg_scene *scene, hg_ray ray);

/// Slides the camera level, so that `grabbed` lies on the ray again.
void hg_controls_pan(hg_controls *controls, const hg_scene *scene, hg_vector grabbed, hg_ray ray);

/// `factor` below 1 goes toward `grabbed`, which stays where it is in the picture.
void hg_controls_zoom(hg_controls *controls, const hg_scene *scene, hg_vector grabbed,
                      double factor);

void hg_controls_change_speed(hg_controls *controls, double factor);

/// `push` is right, forward and up, each from -1 to 1 or more when hurrying. True when it moved.
bool hg_controls_advance(hg_controls *controls, const hg_scene *scene, hg_vector push,
                         double elapsed_s);

/// Keeps the camera on the same spot after the exaggeration changed by `factor`.
void hg_controls_stretch(hg_controls *controls, const hg_scene *scene, double factor);
