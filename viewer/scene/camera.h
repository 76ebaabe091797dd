// Where the picture is taken from, in the viewer's space (see field.h). It knows nothing of GL.
#pragma once

#include "viewer/terrain/vector.h"

#include <stdbool.h>

typedef enum { HG_ORBIT, HG_FLY, HG_WALK } hg_camera_mode;

/// By hg_camera_mode, ending with NULL.
extern const char *const hg_camera_mode_names[];

typedef struct {
    hg_vector eye;
    double heading_deg; ///< clockwise from north
    double pitch_deg;   ///< up is positive
    double fov_deg;     ///< vertical
    double focus_m;     ///< from the eye to the point that it looks at, and orbits
    /// Orthographic and straight down, seeing this many metres from top to bottom. 0 otherwise.
    double top_view_m;
    double top_stretch; ///< a pixel's width over its height in that view
} hg_camera;

/// A camera with a picture size.
typedef struct {
    hg_vector eye, forward, right, up;
    bool is_orthographic;
    double pixel[2]; ///< a pixel's width and height: at a depth of 1 m, or if orthographic anywhere
    double width_px, height_px;
} hg_view;

hg_vector hg_camera_forward(const hg_camera *camera);
hg_vector hg_camera_focus(const hg_camera *camera);

/// Straight down, north is up.
void hg_camera_look_at(hg_camera *camera, hg_vector target);

hg_view hg_view_of(const hg_camera *camera, double width_px, double height_px);

/// The same picture in another number of pixels.
hg_view hg_view_resized(hg_view view, double width_px, double height_px);

/// Pixels count from the top left. The direction gains 1 m of depth.
hg_ray hg_view_ray(const hg_view *view, double x_px, double y_px);

/// x and y in pixels, and z the depth, which is negative behind the eye.
hg_vector hg_view_project(const hg_view *view, hg_vector point);

/// The height of a pixel in metres, at that depth.
double hg_view_pixel_m(const hg_view *view, double depth_m);

/// False only for a box that is wholly out of sight.
bool hg_view_sees(const hg_view *view, hg_vector low, hg_vector high);

/// One of the eight corners of a box.
hg_vector hg_box_corner(hg_vector low, hg_vector high, int index);
