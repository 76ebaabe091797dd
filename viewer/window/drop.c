#include "viewer/window/drop.h"

#include "common/base/log.h"

static void tell(hg_window_state *state, const hg_error *error) {
    hg_warn("%s", error->message);
    hg_show_message(state, "%s", error->message);
}

void hg_cancel_drop(hg_window_state *state) {
    hg_cancel_preparation(state->preparation);
    state->preparation = NULL;
    hg_text_list_free(&state->dropped);
    state->dropped = (hg_text_list){0};
    state->needs_overlay = true;
}

static bool open_map(hg_window_state *state, const char *path, hg_error *error) {
    // What was stated about the old map, and where the camera stood, does not hold for the new.
    const hg_look look = state->scene->look;
    hg_scene_settings settings = {.path = path, .look = hg_default_look()};
    settings.look.ramp = state->scene->settings.look.ramp;
    settings.look.renderer = look.renderer == HG_STRIPS ? HG_TRACE : look.renderer;
    settings.look.style = look.style;
    settings.look.has_style = look.has_style;
    settings.look.sun_azimuth_deg = look.sun_azimuth_deg;
    settings.look.sun_altitude_deg = look.sun_altitude_deg;
    hg_scene scene;
    if (!hg_open_subject(settings, &state->dropped, &scene, error)) {
        tell(state, error);
        return true;
    }
    hg_text_list_free(&state->subject->inputs);
    state->subject->inputs = state->dropped;
    state->dropped = (hg_text_list){0};
    if (!hg_set_sun(&scene, state->subject, error)) {
        tell(state, error);
    }
    hg_renderer_unload(state->renderer);
    hg_scene_free(state->scene);
    *state->scene = scene;
    state->shot = (hg_shot){.fov_deg = state->shot.fov_deg};
    return hg_show_scene(state, error);
}

static bool open_dropped(hg_window_state *state, hg_error *error) {
    hg_leave_out_companions(&state->dropped);
    if (hg_check_inputs(&state->dropped, error)) {
        if (!hg_needs_preparation(&state->dropped)) {
            return open_map(state, state->dropped.items[0], error);
        }
        state->preparation = hg_start_preparation(&state->dropped, NULL, error);
    }
    if (!state->preparation) {
        tell(state, error);
    }
    return true;
}

bool hg_handle_drop(hg_window_state *state, const SDL_DropEvent *event, hg_error *error) {
    if (event->type == SDL_DROPFILE) {
        hg_text_list_add(&state->arriving, event->file);
    }
    SDL_free(event->file);
    if (event->type != SDL_DROPCOMPLETE || state->arriving.count == 0) {
        return true;
    }
    hg_cancel_drop(state);
    state->dropped = state->arriving;
    state->arriving = (hg_text_list){0};
    state->message_until_s = 0;
    return open_dropped(state, error);
}

bool hg_follow_drop(hg_window_state *state, hg_error *error) {
    if (!state->preparation) {
        return true;
    }
    const double share = hg_prepared_share(state->preparation);
    if (hg_is_preparing(state->preparation)) {
        state->needs_overlay |= share != hg_prepared_share(state->preparation);
        return true;
    }
    char *cause = hg_copy_text(hg_preparation_failure(state->preparation));
    char *path = hg_finish_preparation(state->preparation, error);
    state->preparation = NULL;
    if (!path) {
        tell(state, error);
    }
    if (cause) {
        hg_show_message(state, "%s", cause);
    }
    const bool ok = !path || open_map(state, path, error);
    state->needs_overlay = true;
    free(path);
    free(cause);
    return ok;
}
