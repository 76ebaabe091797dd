#include "tests/unit/check.h"

#include "common/base/numeric.h"
#include "viewer/scene/controls.h"
#include "viewer/scene/framing.h"
#include "viewer/scene/patches.h"
#include "viewer/scene/pick.h"
#include "viewer/window/pace.h"

#include <stdlib.h>

static hg_scene open_plane(void) {
    const hg_scene_settings settings = {HG_FIXTURES "/v1/grey16.png", .look = hg_default_look()};
    hg_scene scene;
    hg_error error;
    assert_true(hg_scene_open(settings, &scene, &error));
    return scene;
}

TEST(picking_meets_the_plane_under_the_pixel) {
    hg_scene scene = open_plane();
    const hg_camera camera = hg_frame_map(&scene, 45, 1.5);
    const hg_view view = hg_view_of(&camera, 600, 400);
    hg_vector hit;
    assert_true(hg_pick(&scene.field, 1, hg_view_ray(&view, 320, 210), &hit));
    ASSERT_NEAR(hit.z, -2 + (hit.x - 1) / 8 + (hit.y - 1) / 4, 0.001);
    ASSERT_NEAR(hg_view_project(&view, hit).x, 320, 0.01);
    ASSERT_NEAR(hg_view_project(&view, hit).y, 210, 0.01);
    assert_false(hg_pick(&scene.field, 1, hg_view_ray(&view, 1, 1), &hit));
    hg_scene_free(&scene);
}

TEST(changing_to_walk_glides_and_never_jumps) {
    hg_scene scene = open_plane();
    hg_controls controls = hg_controls_create(&scene, hg_frame_map(&scene, 45, 1.5), HG_ORBIT);
    hg_vector eye = controls.camera.eye;
    hg_controls_set_mode(&controls, &scene, HG_WALK);
    int frames = 0;
    do {
        assert_true(hg_length(hg_minus(controls.camera.eye, eye)) < 5);
        eye = controls.camera.eye;
        assert_true(++frames <= 120);
    } while (hg_controls_advance(&controls, &scene, (hg_vector){0, 0, 0}, 1.0 / 60));
    assert_true(frames >= 20);
    ASSERT_NEAR(eye.z, hg_field_height_m(&scene.field, eye.x, eye.y) + 1.7, 1e-9);
    hg_controls_set_mode(&controls, &scene, HG_ORBIT);
    ASSERT_NEAR(hg_length(hg_minus(controls.camera.eye, eye)), 0, 0);
    hg_scene_free(&scene);
}

static double settled_scale(double full_frame_s) {
    double scale = 0.5;
    for (int i = 0; i < 20; i++) {
        scale = hg_next_scale(scale, 0.004 + full_frame_s * scale * scale);
    }
    return scale;
}

TEST(quality_drops_only_as_far_as_30_frames_a_second_need) {
    ASSERT_NEAR(settled_scale(0.010), 1, 0);
    for (int i = 1; i < 8; i++) {
        const double fitting = sqrt((1.0 / 30 - 0.004) / (0.05 * i));
        ASSERT_NEAR(settled_scale(0.05 * i), fitting - 0.06, 0.06);
    }
}

static void drop_plane(void *context, hg_plane plane, int slot, const void *texels) {
    (void)context;
    (void)plane;
    (void)slot;
    (void)texels;
}

TEST(patches_are_finer_nearby_and_agree_on_their_edges) {
    enum { SIDE = 1000, TILES = 4 };
    const hg_sidecar map = {
        .width = SIDE, .height = SIDE, .max_height_m = 30, .cell_size_m = {1, 1}};
    hg_field field = hg_field_create(hg_pyramid_create(NULL, map));
    hg_cells *cells = hg_cells_create((hg_rect){0, 0, SIDE, SIDE}, HG_HEIGHTS_ONLY);
    for (int i = 0; i < SIDE * SIDE; i++) {
        cells->heights_m[i] = i % 37 == 0 && i / SIDE % 29 == 0 ? 28 : 0;
    }
    hg_tile tiles[TILES];
    for (int i = 0; i < TILES; i++) {
        tiles[i] = (hg_tile){0, i % 2, i / 2};
        hg_tile_samples *samples = hg_tile_samples_create(&field.pyramid, tiles[i]);
        hg_tile_samples_fill(samples, &field.pyramid, cells);
        hg_pyramid_add(&field.pyramid, i % 2, i / 2);
        hg_field_hold(&field, samples);
    }
    free(cells);
    hg_stream *stream = hg_stream_create(&field, TILES, HG_SURFACE_PLANES, drop_plane, NULL);
    hg_stream_follow(stream, &(hg_wishes){tiles, TILES, .patience_s = HUGE_VAL});
    const hg_camera camera = {.eye = {500, 0, 60}, .pitch_deg = -15, .fov_deg = 45};
    const hg_view view = hg_view_of(&camera, 1280, 720);
    const hg_look look = hg_default_look();
    hg_hull hull = hg_shape_hull(&field, hg_stream_leaves(stream), &view, &look);
    assert_in_range(hull.patch_count, 10, 63);
    assert_int_equal(hull.wall_count, 0);
    assert_true(hull.patches[0].spacing > hull.patches[hull.patch_count - 1].spacing);
    int pairs_across_tiles = 0;
    for (int i = 0; i < hull.patch_count * hull.patch_count; i++) {
        const hg_patch *west = &hull.patches[i / hull.patch_count];
        const hg_patch *east = &hull.patches[i % hull.patch_count];
        if (west->y == east->y && west->x + west->side == east->x) {
            assert_true(west->beside[2] == east->spacing && east->beside[0] == west->spacing);
            assert_true(west->corners[1] == east->corners[0] &&
                        west->corners[3] == east->corners[2]);
            pairs_across_tiles += east->x == HG_TILE;
        }
    }
    assert_int_equal(pairs_across_tiles, 8);
    hg_hull_free(&hull);
    hg_stream_destroy(stream);
    hg_field_free(&field);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(picking_meets_the_plane_under_the_pixel),
        cmocka_unit_test(changing_to_walk_glides_and_never_jumps),
        cmocka_unit_test(quality_drops_only_as_far_as_30_frames_a_second_need),
        cmocka_unit_test(patches_are_finer_nearby_and_agree_on_their_edges)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
