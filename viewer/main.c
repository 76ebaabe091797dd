#include "common/base/hidden_files.h"
#include "common/base/log.h"
#include "common/base/programs.h"
#include "viewer/cli/headless.h"
#include "viewer/cli/idle_options.h"
#include "viewer/render/rehearsal.h"
#include "viewer/scene/moment.h"
#include "viewer/web/page.h"
#include "viewer/window/waiting.h"
#include "viewer/window/window.h"

#include <locale.h>
#include <pthread.h>
#include <time.h>

typedef struct {
    const hg_viewer_options *options;
    hg_scene scene;
    hg_error error;
    bool ok;
} loading;

static void use_locale_on_all_threads(locale_t locale) {
#pragma omp parallel
    uselocale(locale);
}

/// Meanwhile SDL switches the program's locale for a moment. A thread that followed would misread
/// numbers, and json-c would overrun the heap in copying it.
static void *load(void *context) {
    loading *l = context;
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    use_locale_on_all_threads(plain);
    l->ok = hg_open_subject(l->options->scene, &l->options->subject.inputs, &l->scene, &l->error);
    use_locale_on_all_threads(LC_GLOBAL_LOCALE);
    if (plain) {
        freelocale(plain);
    }
    return NULL;
}

static bool open_context(const hg_viewer_options *options, hg_context *context, hg_error *error) {
    const hg_renderer_kind kind = options->scene.look.renderer;
    int size_px[2];
    hg_picture_size(options, NULL, size_px);
    return hg_context_open(
        (hg_context_request){!hg_is_headless(options), size_px[0], size_px[1],
                             hg_needs_tessellation(kind) ? hg_renderer_names[kind] : NULL},
        context, error);
}

/// Says where the sun stands, and in which zone a time without one was taken.
static bool set_sun(const hg_viewer_options *options, hg_scene *scene, hg_error *error) {
    if (!options->when || !(hg_needs_picture(options) || options->html)) {
        return true;
    }
    const time_t moment = (time_t)options->subject.unix_s;
    struct tm local;
    char offset[sizeof "+0000"];
    if (!hg_states_zone(options->when) && localtime_r(&moment, &local) &&
        strftime(offset, sizeof offset, "%z", &local) > 0) {
        hg_note("--when has no zone; taking this computer's, %.3s:%s", offset, offset + 3);
    }
    const bool ok = hg_set_sun(scene, &options->subject, error);
    if (ok) {
        hg_note("the sun stands as with --sun %g,%g", scene->look.sun_azimuth_deg,
                scene->look.sun_altitude_deg);
    }
    return ok;
}

/// What draws. Both stay empty for a page alone.
typedef struct {
    hg_context context;
    hg_renderer *renderer;
} graphics;

static bool start_graphics(const hg_viewer_options *options, graphics *g, hg_error *error) {
    if (g->renderer || !(hg_is_headless(options) || hg_has_window(options))) {
        return true;
    }
    g->renderer =
        open_context(options, &g->context, error) ? hg_renderer_create(&g->context) : NULL;
    return g->renderer != NULL;
}

/// Sets `*made` to the map's path, unless the user closes the window first.
static bool prepare(const hg_viewer_options *options, graphics *g, char **made, hg_error *error) {
    hg_preparation *preparation =
        hg_start_preparation(&options->subject.inputs, options->html, error);
    const bool ok = preparation && start_graphics(options, g, error);
    if (!ok || (hg_has_window(options) && !hg_wait_in_window(&g->context, preparation))) {
        hg_cancel_preparation(preparation);
        return ok;
    }
    *made = hg_finish_preparation(preparation, error);
    return *made != NULL;
}

static bool show(hg_viewer_options *options, graphics *g, hg_error *error) {
    // Starting OpenGL and decoding the map both take long, so they happen at once.
    loading l = {.options = options};
    pthread_t loader;
    const bool is_threaded = pthread_create(&loader, NULL, load, &l) == 0;
    bool ok = start_graphics(options, g, error);
    if (g->renderer) {
        hg_rehearse(g->renderer, &options->scene, hg_needs_picture(options));
    }
    if (is_threaded) {
        pthread_join(loader, NULL);
    } else {
        load(&l);
    }
    if (l.ok) {
        hg_warn_of_idle_options(options, &l.scene);
    } else {
        *error = l.error;
    }
    ok = ok && l.ok && set_sun(options, &l.scene, error) &&
         (!options->html || hg_write_page(&l.scene, &options->shot, options->html, error));
    if (ok && g->renderer) {
        ok = hg_is_headless(options)
                 ? hg_run_headless(&g->context, g->renderer, &l.scene, options, error)
                 : hg_run_window(&g->context, g->renderer, &l.scene, &options->subject,
                                 options->shot, options->samples, error);
    }
    if (g->renderer) {
        hg_renderer_unload(g->renderer);
    }
    hg_scene_free(&l.scene);
    return ok;
}

static bool run(hg_viewer_options *options, hg_error *error) {
    graphics g = {0};
    char *made = NULL;
    bool ok = true;
    if (hg_needs_preparation(&options->subject.inputs)) {
        ok = prepare(options, &g, &made, error);
        options->scene.path = made;
    }
    ok = ok && (!options->scene.path || show(options, &g, error));
    hg_renderer_destroy(g.renderer);
    hg_context_close(&g.context);
    free(made);
    return ok;
}

int main(int argc, char **argv) {
    hg_viewer_options options;
    hg_error error;
    const hg_parse_result parsed = hg_parse_viewer_options(argc, argv, &options, &error);
    bool ok = parsed != HG_PARSE_FAILED;
    if (parsed == HG_PARSE_RUN) {
        hg_remember_invocation(argv[0]);
        hg_clean_up_on_stop();
        ok = run(&options, &error);
    }
    hg_viewer_options_free(&options);
    return hg_finish(ok ? HG_EXIT_OK : hg_report(&error));
}
