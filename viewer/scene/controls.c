#include "viewer/scene/controls.h"

#include "common/base/numeric.h"
#include "viewer/scene/floor.h"
#include "viewer/scene/framing.h"
#include "viewer/scene/pick.h"

#define GLIDE_S 0.8
#define STEEPEST_DEG 89.9
#define CLEARANCE_M 0.5
#define WALKING_M_S 4.0
#define DISTRICT_M_S 125.0 // faster than this only as far as the focus lies further away

static double flying_speed_m_s(const hg_scene *scene, const hg_camera *camera) {
    const double distance_m = camera->top_view_m > 0 ? camera->top_view_m : camera->focus_m;
    return hg_clampd(hg_field_side_m(&scene->field) / 12, WALKING_M_S,
                     fmax(distance_m, DISTRICT_M_S));
}

hg_controls hg_controls_create(const hg_scene *scene, hg_camera camera, hg_camera_mode mode) {
    const double flying_m_s = flying_speed_m_s(scene, &camera);
    return (hg_controls){
        .camera = camera, .mode = mode, .speeds_m_s = {flying_m_s, flying_m_s, WALKING_M_S}};
}

void hg_controls_follow_ground(hg_controls *controls, const hg_scene *scene) {
    if (controls->mode == HG_WALK && controls->glide_left_s <= 0) {
        controls->camera.eye = hg_standing_at(scene, controls->camera.eye);
    }
}

static void keep_above_ground(hg_controls *controls, const hg_scene *scene) {
    hg_vector *eye = &controls->camera.eye;
    if (controls->mode == HG_WALK) {
        *eye = hg_standing_at(scene, *eye);
    } else if (hg_field_kind_at(&scene->field, eye->x, eye->y) != HG_KIND_OUTSIDE) {
        const double ground_m = hg_floor_m(scene, eye->x, eye->y);
        eye->z = fmax(eye->z, (ground_m + CLEARANCE_M) * scene->look.exaggeration);
    }
}

/// Into perspective, from the height at which the ground looks as large.
static void leave_top_view(hg_camera *camera) {
    if (camera->top_view_m > 0) {
        const hg_vector focus = hg_camera_focus(camera);
        camera->focus_m = camera->top_view_m / 2 / tan(hg_radians(camera->fov_deg) / 2);
        camera->eye = hg_along(focus, hg_camera_forward(camera), -camera->focus_m);
        camera->top_view_m = 0;
    }
}

void hg_controls_glide_to(hg_controls *controls, hg_camera camera) {
    leave_top_view(&controls->camera);
    controls->glide_from = controls->camera;
    controls->glide_to = camera;
    controls->glide_left_s = GLIDE_S;
}

void hg_controls_set_mode(hg_controls *controls, const hg_scene *scene, hg_camera_mode mode) {
    if (mode == controls->mode) {
        return;
    }
    hg_camera *camera = &controls->camera;
    leave_top_view(camera);
    controls->glide_left_s = 0;
    controls->mode = mode;
    const hg_vector ahead =
        hg_controls_grab(controls, scene, (hg_ray){camera->eye, hg_camera_forward(camera)});
    camera->focus_m = fmax(hg_length(hg_minus(ahead, camera->eye)), CLEARANCE_M);
    if (mode == HG_FLY && !controls->has_own_speed) {
        controls->speeds_m_s[HG_FLY] = flying_speed_m_s(scene, camera);
    }
    if (mode == HG_WALK) {
        const hg_vector below = hg_standing_at(scene, camera->eye);
        const bool is_there =
            hg_length(hg_minus(below, camera->eye)) < 3 * scene->look.exaggeration;
        hg_camera walker = *camera;
        walker.eye = is_there ? below : hg_standing_near(scene, ahead);
        walker.pitch_deg = is_there ? camera->pitch_deg : 0;
        walker.focus_m = 30;
        hg_controls_glide_to(controls, walker);
    }
}

void hg_controls_turn(hg_controls *controls, const hg_scene *scene, double right_deg,
                      double up_deg) {
    hg_camera *camera = &controls->camera;
    if (controls->glide_left_s > 0) {
        return;
    }
    leave_top_view(camera);
    const hg_vector focus = hg_camera_focus(camera);
    const double highest_deg =
        controls->mode == HG_ORBIT ? fmax(camera->pitch_deg, 0) : STEEPEST_DEG;
    camera->heading_deg = hg_wrap_degrees(camera->heading_deg + right_deg);
    camera->pitch_deg = hg_clampd(camera->pitch_deg + up_deg, -STEEPEST_DEG, highest_deg);
    if (controls->mode == HG_ORBIT) {
        camera->eye = hg_along(focus, hg_camera_forward(camera), -camera->focus_m);
        keep_above_ground(controls, scene);
    }
}

hg_vector hg_controls_grab(const hg_controls *controls, const hg_scene *scene, hg_ray ray) {
    hg_vector hit;
    return hg_pick(&scene->field, scene->look.exaggeration, ray, &hit)
               ? hit
               : hg_along(ray.origin, ray.direction, controls->camera.focus_m);
}

void hg_controls_pan(hg_controls *controls, const hg_scene *scene, hg_vector grabbed, hg_ray ray) {
    hg_camera *camera = &controls->camera;
    // Near the horizon a level plane is met too far away, so there the depth is kept instead.
    const double depth_m = hg_dot(hg_minus(grabbed, ray.origin), hg_camera_forward(camera));
    const double level_m = (grabbed.z - ray.origin.z) / ray.direction.z;
    const double t = level_m > 0 && level_m < 2 * depth_m ? level_m : depth_m;
    const hg_vector shift = hg_minus(grabbed, hg_along(ray.origin, ray.direction, t));
    if (controls->glide_left_s <= 0) {
        camera->eye = hg_along(camera->eye, (hg_vector){shift.x, shift.y, 0}, 1);
        keep_above_ground(controls, scene);
    }
}

void hg_controls_zoom(hg_controls *controls, const hg_scene *scene, hg_vector grabbed,
                      double factor) {
    hg_camera *camera = &controls->camera;
    const bool is_top = camera->top_view_m > 0;
    const double distance_m =
        is_top ? camera->top_view_m : hg_length(hg_minus(camera->eye, grabbed));
    const double furthest_m = 40 * hg_field_side_m(&scene->field) +
                              4 * hg_field_range_m(&scene->field) * scene->look.exaggeration;
    if (controls->glide_left_s > 0 ||
        (factor < 1 ? distance_m * factor < 2 * scene->field.sidecar.cell_size_m[0]
                    : distance_m * factor > furthest_m)) {
        return;
    }
    const double eye_z = camera->eye.z;
    camera->eye = hg_along(grabbed, hg_minus(camera->eye, grabbed), factor);
    if (is_top) {
        camera->eye.z = eye_z;
        camera->top_view_m *= factor;
        return;
    }
    keep_above_ground(controls, scene);
    // The pivot moves to the depth of what was zoomed to.
    camera->focus_m =
        fmax(hg_dot(hg_minus(grabbed, camera->eye), hg_camera_forward(camera)), CLEARANCE_M);
}

void hg_controls_change_speed(hg_controls *controls, double factor) {
    double *speed_m_s = &controls->speeds_m_s[controls->mode];
    *speed_m_s = hg_clampd(*speed_m_s * factor, 0.1, 1e6);
    controls->has_own_speed |= controls->mode == HG_FLY;
}

static void glide(hg_controls *controls, double elapsed_s) {
    controls->glide_left_s = fmax(controls->glide_left_s - elapsed_s, 0);
    const hg_camera *from = &controls->glide_from;
    hg_camera to = controls->glide_to;
    if (controls->glide_left_s > 0) {
        leave_top_view(&to);
        const double left = (double)hg_smoothstep(0, (float)GLIDE_S, (float)controls->glide_left_s);
        to.eye = hg_along(to.eye, hg_minus(from->eye, to.eye), left);
        to.heading_deg = hg_wrap_degrees(to.heading_deg +
                                         left * remainder(from->heading_deg - to.heading_deg, 360));
        to.pitch_deg += left * (from->pitch_deg - to.pitch_deg);
        to.focus_m += left * (from->focus_m - to.focus_m);
    }
    controls->camera = to;
}

bool hg_controls_advance(hg_controls *controls, const hg_scene *scene, hg_vector push,
                         double elapsed_s) {
    if (controls->glide_left_s > 0) {
        glide(controls, elapsed_s);
        return true;
    }
    if (hg_length(push) == 0) {
        return false;
    }
    hg_camera *camera = &controls->camera;
    const hg_camera level = {.heading_deg = camera->heading_deg};
    const hg_view view = hg_view_of(controls->mode == HG_FLY ? camera : &level, 1, 1);
    hg_vector way = hg_along(hg_scaled(view.right, push.x), view.forward, push.y);
    way.z += camera->top_view_m > 0 ? 0 : push.z;
    const hg_camera before = *camera;
    controls->speeds_m_s[HG_ORBIT] = flying_speed_m_s(scene, camera);
    camera->eye = hg_along(camera->eye, way, controls->speeds_m_s[controls->mode] * elapsed_s);
    keep_above_ground(controls, scene);
    const bool leaves_data =
        hg_field_kind_at(&scene->field, camera->eye.x, camera->eye.y) == HG_KIND_OUTSIDE &&
        hg_field_kind_at(&scene->field, before.eye.x, before.eye.y) != HG_KIND_OUTSIDE;
    if (controls->mode == HG_WALK && leaves_data) {
        *camera = before;
    }
    return true;
}

void hg_controls_stretch(hg_controls *controls, const hg_scene *scene, double factor) {
    hg_camera *camera = &controls->camera;
    if (controls->glide_left_s > 0) {
        glide(controls, GLIDE_S);
    }
    if (camera->top_view_m > 0) {
        const hg_camera framed = hg_frame_from_top(scene, camera->fov_deg, 1, false);
        camera->eye.z = framed.eye.z;
        camera->focus_m = framed.focus_m;
        return;
    }
    // The focus rises with the ground, and the eye with it.
    camera->eye.z += hg_camera_focus(camera).z * (factor - 1);
    keep_above_ground(controls, scene);
}
