#include "viewer/render/frame.h"

#include <cglm/cglm.h>
#include <float.h>
#include <string.h>

#define LEAST_RANGE_M 1e-6 // shaders divide by it
#define NEAREST_SHARE                                                                              \
    2e-6 // of the furthest depth; a float cannot tell nearer ones from the far plane

/// From a direction in the viewer's space to grid space.
static void set_way(const hg_field *field, hg_vector way, float *grid) {
    grid[0] = (float)(way.x / field->sidecar.cell_size_m[0]);
    grid[1] = (float)(-way.y / field->sidecar.cell_size_m[1]);
    grid[2] = (float)way.z;
}

/// Puts the origin of grid space near the eye, and returns where that is.
static hg_vector set_origin(const hg_scene *scene, hg_vector eye, hg_frame_uniforms *frame) {
    const hg_sidecar *map = &scene->field.sidecar;
    const hg_rect square = hg_tile_square(hg_field_tile_at(&scene->field, eye.x, eye.y));
    glm_vec2_copy((vec2){(float)-square.x, (float)-square.y}, frame->map_corner);
    double repeats[2];
    hg_scene_drape_repeats(scene, repeats);
    glm_vec2_copy((vec2){(float)fmod(repeats[0] * square.x / map->width, 1),
                         (float)fmod(repeats[1] * square.y / map->height, 1)},
                  frame->drape_corner);
    return (hg_vector){square.x * map->cell_size_m[0],
                       (map->height - square.y) * map->cell_size_m[1],
                       map->min_height_m * scene->look.exaggeration};
}

static void set_metric_way(hg_vector way, float *east_south_up) {
    glm_vec3_copy((vec3){(float)way.x, (float)-way.y, (float)way.z}, east_south_up);
}

void hg_describe_scene(const hg_scene *scene, bool is_whole, hg_frame_uniforms *frame) {
    const hg_field *field = &scene->field;
    const hg_sidecar *sidecar = &field->sidecar;
    const hg_look *look = &scene->look;
    glm_vec2_copy((vec2){(float)sidecar->width, (float)sidecar->height}, frame->map_cells);
    glm_vec2_copy((vec2){(float)sidecar->cell_size_m[0], (float)sidecar->cell_size_m[1]},
                  frame->cell_m);
    frame->min_m = (float)sidecar->min_height_m;
    frame->range_m = (float)fmax(hg_field_range_m(field), LEAST_RANGE_M);
    frame->top = frame->range_m * (float)look->exaggeration;
    frame->plinth = (float)hg_scene_plinth_m(scene);
    const hg_camera toward_sun = {.heading_deg = look->sun_azimuth_deg,
                                  .pitch_deg = look->sun_altitude_deg};
    set_metric_way(hg_camera_forward(&toward_sun), frame->sun);
    glm_vec4_copy(
        (vec4){scene->span.low_m, scene->span.knee_m, scene->span.high_m, scene->span.knee},
        frame->ramp_span);
    const hg_rect pages = hg_level_tiles(&field->pyramid, 0);
    glm_vec2_copy((vec2){(float)(pages.width - 1), (float)(pages.height - 1)}, frame->last_page);
    // The coarse tiles of a folder hold no guess, so it fades before they begin.
    frame->guess_px_m = field->pyramid.folder && !is_whole ? 2 * frame->cell_m[0] : FLT_MAX;
    frame->noise = (float)look->noise;
    frame->is_city =
        strcmp(look->ramp, "city") == 0 && !scene->settings.drape && hg_scene_can_show_city(scene)
            ? 1.0F
            : 0.0F;
    frame->haze_m = (float)hg_scene_haze_m(scene);
    frame->detail = (float)look->detail;
    double repeats[2];
    hg_scene_drape_repeats(scene, repeats);
    glm_vec2_copy(
        (vec2){(float)(repeats[0] / sidecar->width), (float)(repeats[1] / sidecar->height)},
        frame->drape_per_cell);
    frame->drape_px_per_m = (float)(repeats[0] * scene->drape.width / hg_field_width_m(field));
    frame->drape_top_m = (float)hg_scene_drape_top_m(scene);
}

static void set_projection(const hg_scene *scene, const hg_view *view, const double jitter_px[2],
                           mat4 projection) {
    hg_vector low;
    hg_vector high;
    hg_scene_box(scene, &low, &high);
    double nearest_m = HUGE_VAL;
    double furthest_m = 1;
    for (int i = 0; i < 8; i++) {
        const double depth_m = hg_view_project(view, hg_box_corner(low, high, i)).z;
        nearest_m = fmin(nearest_m, depth_m);
        furthest_m = fmax(furthest_m, depth_m);
    }
    const double near_m = fmax(fmax(0.5 * nearest_m, NEAREST_SHARE * furthest_m),
                               0.1 * fmin(scene->field.sidecar.cell_size_m[0], 2));
    const double far_m = 2 * fmax(furthest_m, near_m);
    const double spread = view->is_orthographic ? 1 : near_m;
    const float left = (float)((jitter_px[0] - view->width_px / 2) * view->pixel[0] * spread);
    const float right = (float)((jitter_px[0] + view->width_px / 2) * view->pixel[0] * spread);
    const float bottom = (float)((jitter_px[1] - view->height_px / 2) * view->pixel[1] * spread);
    const float top = (float)((jitter_px[1] + view->height_px / 2) * view->pixel[1] * spread);
    if (view->is_orthographic) {
        glm_ortho(left, right, bottom, top, 0, (float)far_m, projection);
    } else {
        glm_frustum(left, right, bottom, top, (float)near_m, (float)far_m, projection);
    }
}

void hg_describe_view(const hg_scene *scene, const hg_view *view, const double jitter_px[2],
                      hg_frame_uniforms *frame) {
    const hg_field *field = &scene->field;
    const hg_vector origin = set_origin(scene, view->eye, frame);
    // GL counts pixels from the bottom left.
    const double x_px = jitter_px[0];
    const double y_px = view->height_px - jitter_px[1];
    const hg_ray first = hg_view_ray(view, x_px, y_px);
    const hg_ray to_right = hg_view_ray(view, x_px + 1, y_px);
    const hg_ray above = hg_view_ray(view, x_px, y_px - 1);
    set_way(field, hg_minus(first.origin, origin), frame->origin);
    set_way(field, hg_minus(to_right.origin, first.origin), frame->origin_per_x);
    set_way(field, hg_minus(above.origin, first.origin), frame->origin_per_y);
    set_way(field, first.direction, frame->ray);
    set_way(field, hg_minus(to_right.direction, first.direction), frame->ray_per_x);
    set_way(field, hg_minus(above.direction, first.direction), frame->ray_per_y);
    set_metric_way(view->forward, frame->forward);
    frame->pixel_m[0] = (float)hg_view_pixel_m(view, 0);
    frame->pixel_m[1] = (float)(hg_view_pixel_m(view, 1) - hg_view_pixel_m(view, 0));

    // The large numbers cancel here, in doubles.
    const hg_vector columns[4] = {{field->sidecar.cell_size_m[0], 0, 0},
                                  {0, -field->sidecar.cell_size_m[1], 0},
                                  {0, 0, 1},
                                  hg_minus(origin, view->eye)};
    mat4 eye_from_grid;
    for (int i = 0; i < 4; i++) {
        glm_vec4_copy((vec4){(float)hg_dot(columns[i], view->right),
                             (float)hg_dot(columns[i], view->up),
                             (float)-hg_dot(columns[i], view->forward), i == 3 ? 1.0F : 0.0F},
                      eye_from_grid[i]);
    }
    mat4 projection;
    set_projection(scene, view, jitter_px, projection);
    glm_mat4_mul(projection, eye_from_grid, frame->clip_from_grid);
}
