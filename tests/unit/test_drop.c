// xdotool cannot drop a file, so this gives the window's own loop the events that SDL would.
#include "tests/unit/check.h"

#include "common/base/log.h"
#include "common/base/programs.h"
#include "viewer/scene/sun.h"
#include "viewer/window/drop.h"
#include "viewer/window/window.h"

#include <ftw.h>
#include <unistd.h>

#define PATIENCE_S 600 // only ends a hang
#define NOON_S 1782043200

static hg_context context;
static hg_scene scene;
static hg_subject subject;
static hg_renderer *renderer;
static hg_error error;

static void open_first_map(void) {
    const hg_scene_settings settings = {HG_FIXTURES "/v1/grey16.png", .look = hg_default_look()};
    assert_true(hg_context_open((hg_context_request){.is_visible = false}, &context, &error));
    assert_true(hg_scene_open(settings, &scene, &error));
    renderer = hg_renderer_create(&context);
    subject = (hg_subject){.has_moment = true, .unix_s = NOON_S};
}

static void close_all(void) {
    hg_renderer_destroy(renderer);
    hg_scene_free(&scene);
    hg_context_close(&context);
    hg_text_list_free(&subject.inputs);
}

/// `paths` ends with NULL.
static void drop(const char *const *paths) {
    for (; *paths; paths++) {
        SDL_Event event = {.drop = {.type = SDL_DROPFILE, .file = SDL_strdup(*paths)}};
        // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): whoever takes the event frees the path
        assert_int_equal(SDL_PushEvent(&event), 1);
    }
    assert_int_equal(SDL_PushEvent(&(SDL_Event){.drop = {.type = SDL_DROPCOMPLETE}}), 1);
}

static void drop_and_wait(hg_window_state *state, const char *const *paths) {
    drop(paths);
    SDL_Event event;
    while (SDL_PeepEvents(&event, 1, SDL_GETEVENT, SDL_DROPFILE, SDL_DROPCOMPLETE) > 0) {
        assert_true(hg_handle_drop(state, &event.drop, &error));
    }
    assert_non_null(state->preparation);
    for (const double end_s = hg_seconds() + PATIENCE_S; state->preparation; SDL_Delay(10)) {
        assert_true(hg_follow_drop(state, &error) && hg_seconds() < end_s);
    }
}

TEST(a_dropped_file_opens_and_a_bad_one_changes_nothing) {
    open_first_map();
    drop((const char *[]){HG_FIXTURES "/v1/masked.png.json", HG_FIXTURES "/v1/masked.png", NULL});
    drop((const char *[]){HG_FIXTURES "/missing.png", NULL});
    drop((const char *[]){HG_FIXTURES "/README.md", NULL});
    assert_int_equal(SDL_PushEvent(&(SDL_Event){.type = SDL_QUIT}), 1);
    assert_true(
        hg_run_window(&context, renderer, &scene, &subject, (hg_shot){.fov_deg = 45}, 0, &error));
    assert_int_equal(scene.field.sidecar.width, 37);
    assert_string_equal(SDL_GetWindowTitle(context.window), "masked.png - Hoogte");
    close_all();
}

static void write_text(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void write_tile(const char *name, int west) {
    char *texts[] = {
        hg_format("%s.asc", name),
        hg_format("ncols 2\nnrows 2\nxllcorner %d\nyllcorner 5760000\ncellsize 1\n1.5 2\n3 4\n",
                  west),
        hg_format("%s.prj", name),
        hg_copy_text("Projection UTM\nZone 31\nDatum WGS84\nUnits METERS\n")};
    for (int i = 0; i < 4; i += 2) {
        write_text(texts[i], texts[i + 1]);
        free(texts[i]);
        free(texts[i + 1]);
    }
}

static int remove_file(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

TEST(dropped_tiles_go_through_prep_and_keep_the_moment) {
    char folder[] = "/tmp/hoogte-drop-XXXXXX";
    assert_true(mkdtemp(folder) && chdir(folder) == 0);
    setenv("XDG_CACHE_HOME", folder, true);
    write_tile("-a", 500000);
    write_tile("b", 500002);
    write_text("bad.tif", "<html>not found</html>");
    open_first_map();
    hg_window_state window = {&context, &scene, &subject, {.fov_deg = 45}, renderer};
    hg_measure_window(&window);
    drop_and_wait(&window, (const char *[]){"-a.asc", "b.asc", NULL});
    assert_string_equal(SDL_GetWindowTitle(context.window), "-a.asc and 1 more - Hoogte");
    const hg_sun sun = hg_sun_at(NOON_S, (hg_bearings){3, 51.99});
    assert_true(fabs(scene.look.sun_azimuth_deg - sun.azimuth_deg) < 0.05 &&
                fabs(scene.look.sun_altitude_deg - sun.altitude_deg) < 0.05);
    drop_and_wait(&window, (const char *[]){"bad.tif", NULL});
    assert_true(hg_starts_with(window.message, "bad.tif: ") && !strstr(window.message, "no map"));
    assert_true(scene.field.sidecar.width == 4 && subject.inputs.count == 2);
    hg_cancel_drop(&window);
    close_all();
    assert_int_equal(nftw(folder, remove_file, 8, FTW_PHYS | FTW_DEPTH), 0);
}

int main(int argc, char **argv) {
    (void)argc;
    hg_remember_invocation(argv[0]); // without Linux, that is how it finds hoogte-prep
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dropped_file_opens_and_a_bad_one_changes_nothing),
        cmocka_unit_test(dropped_tiles_go_through_prep_and_keep_the_moment)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
