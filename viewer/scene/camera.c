#include "viewer/scene/camera.h"

#include "common/base/numeric.h"

const char *const hg_camera_mode_names[] = {"orbit", "fly", "walk", NULL};

static hg_vector direction_of(double heading_deg, double pitch_deg) {
    // The cosine of a right angle is not quite 0, which would tilt a view that is straight down.
    const double level = fabs(pitch_deg) == 90 ? 0 : cos(hg_radians(pitch_deg));
    return (hg_vector){level * sin(hg_radians(heading_deg)), level * cos(hg_radians(heading_deg)),
                       pitch_deg == 0 ? 0 : sin(hg_radians(pitch_deg))};
}

hg_vector hg_camera_forward(const hg_camera *camera) {
    return direction_of(camera->heading_deg, camera->pitch_deg);
}

hg_vector hg_camera_focus(const hg_camera *camera) {
    return hg_along(camera->eye, hg_camera_forward(camera), camera->focus_m);
}

void hg_camera_look_at(hg_camera *camera, hg_vector target) {
    const hg_vector way = hg_minus(target, camera->eye);
    const double level_m = hypot(way.x, way.y);
    camera->heading_deg = level_m > 1e-9 ? hg_wrap_degrees(hg_degrees(atan2(way.x, way.y))) : 0;
    camera->pitch_deg = hg_degrees(atan2(way.z, level_m));
    camera->focus_m = fmax(hg_length(way), 1e-6);
}

hg_view hg_view_of(const hg_camera *camera, double width_px, double height_px) {
    const double heading = hg_radians(camera->heading_deg);
    const bool is_top = camera->top_view_m > 0;
    const double pixel =
        (is_top ? camera->top_view_m : 2 * tan(hg_radians(camera->fov_deg) / 2)) / height_px;
    return (hg_view){.eye = camera->eye,
                     .forward = hg_camera_forward(camera),
                     .right = {cos(heading), -sin(heading), 0},
                     .up = direction_of(camera->heading_deg, camera->pitch_deg + 90),
                     .is_orthographic = is_top,
                     .pixel = {is_top ? pixel * camera->top_stretch : pixel, pixel},
                     .width_px = width_px,
                     .height_px = height_px};
}

hg_view hg_view_resized(hg_view view, double width_px, double height_px) {
    view.pixel[0] *= view.width_px / width_px;
    view.pixel[1] *= view.height_px / height_px;
    view.width_px = width_px;
    view.height_px = height_px;
    return view;
}

hg_ray hg_view_ray(const hg_view *view, double x_px, double y_px) {
    const hg_vector aside =
        hg_along(hg_scaled(view->right, (x_px - view->width_px / 2) * view->pixel[0]), view->up,
                 (view->height_px / 2 - y_px) * view->pixel[1]);
    return view->is_orthographic ? (hg_ray){hg_along(view->eye, aside, 1), view->forward}
                                 : (hg_ray){view->eye, hg_along(view->forward, aside, 1)};
}

hg_vector hg_view_project(const hg_view *view, hg_vector point) {
    const hg_vector way = hg_minus(point, view->eye);
    const double depth_m = hg_dot(way, view->forward);
    const double shrink = view->is_orthographic ? 1 : fmax(depth_m, 1e-6);
    return (hg_vector){view->width_px / 2 + hg_dot(way, view->right) / (view->pixel[0] * shrink),
                       view->height_px / 2 - hg_dot(way, view->up) / (view->pixel[1] * shrink),
                       depth_m};
}

double hg_view_pixel_m(const hg_view *view, double depth_m) {
    return view->pixel[1] * (view->is_orthographic ? 1 : depth_m);
}

hg_vector hg_box_corner(hg_vector low, hg_vector high, int index) {
    return (hg_vector){index & 1 ? high.x : low.x, index & 2 ? high.y : low.y,
                       index & 4 ? high.z : low.z};
}

bool hg_view_sees(const hg_view *view, hg_vector low, hg_vector high) {
    unsigned beyond_all = ~0U; // a bit for each side of the view
    for (int i = 0; i < 8; i++) {
        const hg_vector way = hg_minus(hg_box_corner(low, high, i), view->eye);
        const double depth_m = hg_dot(way, view->forward);
        const double spread = view->is_orthographic ? 1 : depth_m;
        const double half_width = (view->width_px / 2 + 1) * view->pixel[0] * spread;
        const double half_height = (view->height_px / 2 + 1) * view->pixel[1] * spread;
        const double x = hg_dot(way, view->right);
        const double y = hg_dot(way, view->up);
        beyond_all &=
            (unsigned)((x > half_width) | (x < -half_width) << 1 | (y > half_height) << 2 |
                       (y < -half_height) << 3 | (depth_m < 0) << 4);
    }
    return beyond_all == 0;
}
