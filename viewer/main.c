#include "common/base/hidden_files.h"
#include "common/base/log.h"
#include "viewer/cli/headless.h"
#include "viewer/cli/idle_options.h"
#include "viewer/render/rehearsal.h"
#include "viewer/web/page.h"
#include "viewer/window/window.h"

#include <locale.h>
#include <pthread.h>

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
    l->ok = hg_scene_open(l->options->scene, &l->scene, &l->error);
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

static bool run(const hg_viewer_options *options, hg_error *error) {
    const bool draws = hg_is_headless(options) || hg_has_window(options);
    // Starting OpenGL and decoding the map both take long, so they happen at once.
    loading l = {.options = options};
    pthread_t loader;
    const bool is_threaded = pthread_create(&loader, NULL, load, &l) == 0;
    hg_context context = {0};
    bool ok = !draws || open_context(options, &context, error);
    hg_renderer *renderer = ok && draws ? hg_renderer_create(&context) : NULL;
    if (renderer) {
        hg_rehearse(renderer, &options->scene, hg_needs_picture(options));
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
    ok = ok && l.ok &&
         (!options->html || hg_write_page(&l.scene, &options->shot, options->html, error));
    if (ok && draws) {
        ok = hg_is_headless(options) ? hg_run_headless(&context, renderer, &l.scene, options, error)
                                     : hg_run_window(&context, renderer, &l.scene, options->shot,
                                                     options->samples, error);
    }
    hg_renderer_destroy(renderer);
    hg_context_close(&context);
    hg_scene_free(&l.scene);
    return ok;
}

int main(int argc, char **argv) {
    hg_viewer_options options;
    hg_error error;
    const hg_parse_result parsed = hg_parse_viewer_options(argc, argv, &options, &error);
    bool ok = parsed != HG_PARSE_FAILED;
    if (parsed == HG_PARSE_RUN) {
        hg_clean_up_on_stop();
        ok = run(&options, &error);
    }
    return hg_finish(ok ? HG_EXIT_OK : hg_report(&error));
}
