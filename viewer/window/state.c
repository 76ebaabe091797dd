#include "viewer/window/state.h"

#include "common/base/log.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/base/values.h"

#include <stdarg.h>

#define MESSAGE_S 3.0

hg_view hg_window_view(const hg_window_state *state) {
    return hg_view_of(&state->controls.camera, state->size_px[0], state->size_px[1]);
}

hg_ray hg_cursor_ray(const hg_window_state *state) {
    const hg_view view = hg_window_view(state);
    return hg_view_ray(&view, state->cursor_px[0], state->cursor_px[1]);
}

void hg_show_message(hg_window_state *state, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(state->message, sizeof state->message, format, arguments);
    va_end(arguments);
    hg_make_printable(state->message);
    state->message_until_s = hg_seconds() + MESSAGE_S + 0.03 * (double)strlen(state->message);
    state->needs_overlay = true;
}

/// X11 gives a program plain pixels, and leaves it to find out how small they are.
static double desktop_scale(SDL_Window *window) {
    const char *stated = getenv("GDK_SCALE");
    double scale = 0;
    if (stated && hg_scan_number(stated, &scale)) {
        return hg_clampd(scale, 1, 4);
    }
    float dots_per_inch = 0;
    SDL_GetDisplayDPI(SDL_GetWindowDisplayIndex(window), NULL, &dots_per_inch, NULL);
    return hg_clampd(floor((double)dots_per_inch / 48) / 2, 1, 3);
}

void hg_measure_window(hg_window_state *state) {
    SDL_Window *window = state->context->window;
    int width = 0;
    SDL_GetWindowSize(window, &width, NULL);
    SDL_GL_GetDrawableSize(window, &state->size_px[0], &state->size_px[1]);
    state->size_px[0] = hg_max(state->size_px[0], 1);
    state->size_px[1] = hg_max(state->size_px[1], 1);
    state->px_per_mouse_unit = (double)state->size_px[0] / hg_max(width, 1);
    state->px_per_point =
        state->px_per_mouse_unit > 1 ? state->px_per_mouse_unit : desktop_scale(window);
}

bool hg_show_scene(hg_window_state *state, hg_error *error) {
    const bool ok = hg_renderer_load(state->renderer, state->scene, true, error);
    const double aspect = (double)state->size_px[0] / state->size_px[1];
    state->controls =
        hg_controls_create(state->scene, hg_first_camera(state->scene, &state->shot, aspect, false),
                           state->shot.camera);
    state->mark_count = state->lost_tiles = 0;
    state->has_changed = state->is_new = true;
    state->is_pointing = false;
    char *title = hg_format("%s - Hoogte", state->scene->title);
    hg_make_printable(title);
    SDL_SetWindowTitle(state->context->window, title);
    free(title);
    return ok;
}
