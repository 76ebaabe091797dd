#include "viewer/scene/framing.h"

#include "common/base/log.h"
#include "common/base/numeric.h"
#include "viewer/scene/floor.h"

#define FIRST_HEADING_DEG 14.0
#define FIRST_PITCH_DEG (-42.0)
#define MARGIN 0.03
enum { SEARCH_POINTS = 1500, SEARCH_STEP_CELLS = 3, FAR_MAP_SIDES = 30 };

hg_camera hg_frame_map(const hg_scene *scene, double fov_deg, double aspect) {
    hg_vector low;
    hg_vector high;
    hg_scene_box(scene, &low, &high);
    hg_camera camera = {
        .heading_deg = FIRST_HEADING_DEG, .pitch_deg = FIRST_PITCH_DEG, .fov_deg = fov_deg};
    const hg_view view = hg_view_of(&camera, aspect, 1);
    // Each side of the view is a plane that is pushed in until it touches the box.
    const hg_vector axes[2] = {view.right, view.up};
    const double slopes[2] = {view.pixel[0] * aspect / 2 / (1 + MARGIN),
                              view.pixel[1] / 2 / (1 + MARGIN)};
    double depth_m = HUGE_VAL;
    for (int axis = 0; axis < 2; axis++) {
        double reach[2] = {-HUGE_VAL, -HUGE_VAL};
        for (int i = 0; i < 8; i++) {
            const hg_vector corner = hg_box_corner(low, high, i);
            const double spread = slopes[axis] * hg_dot(corner, view.forward);
            reach[0] = fmax(reach[0], hg_dot(corner, axes[axis]) - spread);
            reach[1] = fmax(reach[1], -hg_dot(corner, axes[axis]) - spread);
        }
        camera.eye = hg_along(camera.eye, axes[axis], (reach[0] - reach[1]) / 2);
        depth_m = fmin(depth_m, -(reach[0] + reach[1]) / (2 * slopes[axis]));
    }
    camera.eye = hg_along(camera.eye, view.forward, depth_m);
    const double ground = (double)scene->heights.floor_m * scene->look.exaggeration;
    camera.focus_m = fmax((ground - camera.eye.z) / view.forward.z, 1e-3);
    return camera;
}

hg_camera hg_frame_from_top(const hg_scene *scene, double fov_deg, double aspect, bool fills) {
    hg_vector low;
    hg_vector high;
    hg_scene_box(scene, &low, &high);
    const double eye_z =
        scene->field.sidecar.max_height_m * scene->look.exaggeration + 1 + (high.z - low.z) / 100;
    return (hg_camera){.eye = {high.x / 2, high.y / 2, eye_z},
                       .pitch_deg = -90,
                       .fov_deg = fov_deg,
                       .focus_m = eye_z - (double)scene->heights.floor_m * scene->look.exaggeration,
                       .top_view_m = fills ? high.y : fmax(high.y, high.x / aspect),
                       .top_stretch = fills ? high.x / high.y / aspect : 1};
}

hg_vector hg_standing_at(const hg_scene *scene, hg_vector point) {
    const hg_field *field = &scene->field;
    const double x = hg_clampd(point.x, 0, hg_field_width_m(field));
    const double y = hg_clampd(point.y, 0, hg_field_depth_m(field));
    return (hg_vector){x, y,
                       (hg_floor_m(scene, x, y) + HG_EYE_HEIGHT_M) * scene->look.exaggeration};
}

/// The highest ground within a few steps; wet or missing ground counts as very high.
static double crowding_at(const hg_scene *scene, hg_vector point) {
    const hg_field *field = &scene->field;
    double highest_m = -HUGE_VAL;
    for (int i = 0; i < 9; i++) {
        const int column = i % 3 - 1;
        const int row = i / 3 - 1;
        const double x = point.x + column * 4 * field->sidecar.cell_size_m[0];
        const double y = point.y + row * 4 * field->sidecar.cell_size_m[1];
        const int kind = hg_field_kind_at(field, x, y);
        const bool is_land = kind != HG_KIND_OUTSIDE && kind != HG_CLASS_WATER;
        highest_m = fmax(highest_m, hg_field_height_m(field, x, y) + (is_land ? 0 : 1e4));
    }
    return highest_m;
}

hg_vector hg_standing_near(const hg_scene *scene, hg_vector point) {
    hg_field_fetch(&scene->field, point.x, point.y, (int)(SEARCH_STEP_CELLS * sqrt(SEARCH_POINTS)));
    const hg_vector middle = hg_standing_at(scene, point);
    hg_vector best = middle;
    double best_cost = HUGE_VAL;
    for (int i = 0; i < SEARCH_POINTS; i++) { // a sunflower spiral
        const double away_m = SEARCH_STEP_CELLS * scene->field.sidecar.cell_size_m[0] * sqrt(i);
        const hg_vector spot =
            hg_standing_at(scene, (hg_vector){middle.x + away_m * cos(2.39996 * i),
                                              middle.y + away_m * sin(2.39996 * i), 0});
        const double cost = crowding_at(scene, spot) + 0.05 * away_m;
        if (cost < best_cost) {
            best = spot;
            best_cost = cost;
        }
    }
    return best;
}

static hg_vector given_point(const hg_scene *scene, const double point[3]) {
    return hg_field_from_map(&scene->field, (hg_vector){point[0], point[1], point[2]},
                             scene->look.exaggeration);
}

static void check_eye(const hg_scene *scene, hg_vector eye, hg_vector middle) {
    const hg_field *field = &scene->field;
    if (hypot(eye.x - middle.x, eye.y - middle.y) >
        FAR_MAP_SIDES * fmax(hg_field_side_m(field), 300)) {
        hg_warn("--eye lies far from the map, which covers " HG_BOX_FORMAT,
                HG_BOX_VALUES(field->sidecar.bbox));
    } else if (hg_field_kind_at(field, eye.x, eye.y) != HG_KIND_OUTSIDE &&
               eye.z < hg_floor_m(scene, eye.x, eye.y) * scene->look.exaggeration) {
        hg_warn("--eye lies under the surface, which is at %.1f m there",
                hg_floor_m(scene, eye.x, eye.y));
    }
}

hg_camera hg_first_camera(const hg_scene *scene, const hg_shot *shot, double aspect, bool fills) {
    if (shot->is_top) {
        return hg_frame_from_top(scene, shot->fov_deg, aspect, fills);
    }
    hg_camera camera = hg_frame_map(scene, shot->fov_deg, aspect);
    const hg_vector middle = {hg_field_width_m(&scene->field) / 2,
                              hg_field_depth_m(&scene->field) / 2, hg_camera_focus(&camera).z};
    const bool walks = shot->camera == HG_WALK;
    if (shot->has_eye) {
        camera.eye = given_point(scene, shot->eye);
        hg_field_fetch(&scene->field, camera.eye.x, camera.eye.y, 1);
    }
    if (walks) {
        camera.eye =
            shot->has_eye ? hg_standing_at(scene, camera.eye) : hg_standing_near(scene, middle);
    }
    if (shot->has_look_at || shot->has_eye) {
        hg_camera_look_at(&camera, shot->has_look_at ? given_point(scene, shot->look_at) : middle);
    }
    if (shot->has_eye) {
        check_eye(scene, camera.eye, middle);
    }
    if (walks && !shot->has_look_at) {
        camera.pitch_deg = 0;
    }
    return camera;
}
