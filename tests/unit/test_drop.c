// xdotool cannot drop a file, so this gives the window's own loop the events that SDL would.
#include "tests/unit/check.h"

#include "viewer/window/window.h"

static void drop(const char *path) {
    SDL_Event event = {.drop = {.type = SDL_DROPFILE, .file = SDL_strdup(path)}};
    // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): whoever takes the event frees the path
    assert_int_equal(SDL_PushEvent(&event), 1);
}

TEST(a_dropped_file_opens_and_a_bad_one_changes_nothing) {
    const hg_scene_settings settings = {HG_FIXTURES "/v1/grey16.png", .look = hg_default_look()};
    hg_context context;
    hg_scene scene;
    hg_error error;
    assert_true(hg_context_open((hg_context_request){.is_visible = false}, &context, &error));
    assert_true(hg_scene_open(settings, &scene, &error));
    hg_renderer *renderer = hg_renderer_create(&context);
    drop(HG_FIXTURES "/v1/masked.png");
    drop(HG_FIXTURES "/README.md");
    assert_int_equal(SDL_PushEvent(&(SDL_Event){.type = SDL_QUIT}), 1);
    assert_true(hg_run_window(&context, renderer, &scene, (hg_shot){.fov_deg = 45}, 0, &error));
    assert_int_equal(scene.field.sidecar.width, 37);
    assert_string_equal(SDL_GetWindowTitle(context.window), "masked.png - Hoogte");
    hg_renderer_destroy(renderer);
    hg_scene_free(&scene);
    hg_context_close(&context);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dropped_file_opens_and_a_bad_one_changes_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
