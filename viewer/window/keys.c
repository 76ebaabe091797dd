#include "viewer/window/keys.h"

#include "common/base/numeric.h"
#include "viewer/render/strips_pass.h"
#include "viewer/scene/framing.h"
#include "viewer/scene/view_command.h"
#include "viewer/window/drop.h"

#define SUN_STEP_DEG 5.0
#define HURRY 4.0

const char *const hg_key_help[][2] = {
    {"1  2  3", "orbit, fly, walk"},
    {"drag", "orbit, or look around"},
    {"right or Shift drag", "pan"},
    {"wheel", "zoom to the cursor, or change speed"},
    {"W A S D, arrows", "move; Shift hurries"},
    {"E  Q", "fly up, down"},
    {"M", "look with the mouse, without dragging"},
    {"two clicks", "measure"},
    {"V  Home", "from above, whole map"},
    {"T", "style: model or survey"},
    {"[  ]", "turn the sun"},
    {";  '", "lower, raise the sun"},
    {"C  N", "colour ramp or photo, noise"},
    {"-  =", "exaggeration"},
    {",  .", "detail"},
    {"R  F", "renderer, wireframe"},
    {"F12", "save a screenshot"},
    {"P", "print this view as a command"},
    {"O  H", "overlay, this help"},
    {"Esc", "back, or close"},
    {NULL, NULL},
};

hg_vector hg_held_push(const hg_window_state *state) {
    // By position, so that the four keys stay together on any layout.
    const Uint8 *held = SDL_GetKeyboardState(NULL);
    const hg_vector push = {
        (held[SDL_SCANCODE_D] | held[SDL_SCANCODE_RIGHT]) -
            (held[SDL_SCANCODE_A] | held[SDL_SCANCODE_LEFT]),
        (held[SDL_SCANCODE_W] | held[SDL_SCANCODE_UP]) -
            (held[SDL_SCANCODE_S] | held[SDL_SCANCODE_DOWN]),
        state->controls.mode == HG_FLY ? held[SDL_SCANCODE_E] - held[SDL_SCANCODE_Q] : 0};
    return hg_scaled(push, (SDL_GetModState() & KMOD_SHIFT ? HURRY : 1) / fmax(hg_length(push), 1));
}

static void move_sun(hg_window_state *state, double azimuth_steps, double altitude_steps) {
    hg_look *look = &state->scene->look;
    look->sun_azimuth_deg = hg_wrap_degrees(look->sun_azimuth_deg + SUN_STEP_DEG * azimuth_steps);
    look->sun_altitude_deg =
        hg_clampd(look->sun_altitude_deg + SUN_STEP_DEG * altitude_steps, 0, 90);
    state->subject->has_moment = false;
    hg_show_message(state, "Sun at azimuth %g°, altitude %g°", look->sun_azimuth_deg,
                    look->sun_altitude_deg);
}

/// Steps of a half power of two, which come back to 1 exactly.
static double stepped(double value, int steps, double lowest, double highest) {
    return hg_clampd(exp2((round(2 * log2(value)) + steps) / 2), lowest, highest);
}

static void exaggerate(hg_window_state *state, int steps) {
    hg_look *look = &state->scene->look;
    const double before = look->exaggeration;
    look->exaggeration = stepped(before, steps, HG_MIN_EXAGGERATION, HG_MAX_EXAGGERATION);
    hg_controls_stretch(&state->controls, state->scene, look->exaggeration / before);
    hg_show_message(state, "Exaggeration %.3g%s", look->exaggeration,
                    look->exaggeration == 1 ? ": true scale" : "");
}

static void next_ramp(hg_window_state *state) {
    int current = 0;
    while (hg_ramp_names[current] && strcmp(hg_ramp_names[current], state->scene->look.ramp) != 0) {
        current++;
    }
    const char *own = state->scene->settings.look.ramp;
    const char *next = hg_ramp_names[current] ? hg_ramp_names[current + 1] : hg_ramp_names[0];
    hg_scene *scene = state->scene;
    const bool showed_photo = hg_scene_shows_photo(scene);
    scene->hides_photo = next || showed_photo || !scene->has_photo;
    if (showed_photo || !scene->hides_photo) { // it takes its turn after the last ramp
        next = showed_photo ? hg_ramp_names[0] : hg_default_ramp_name(&scene->field.sidecar);
    } else if (!next) {
        next = own && strchr(own, '.') ? own : hg_ramp_names[0];
    }
    hg_error error;
    const bool ok = hg_scene_set_ramp(state->scene, next, &error);
    hg_show_message(state, "Ramp: %s",
                    hg_scene_shows_photo(scene) ? "the photo" : (ok ? next : error.message));
}

static void next_renderer(hg_window_state *state) {
    hg_renderer_kind *kind = &state->scene->look.renderer;
    do {
        *kind = (*kind + 1) % HG_RENDERER_COUNT;
    } while ((hg_needs_tessellation(*kind) && !state->context->has_tessellation) ||
             (*kind == HG_STRIPS && !hg_fits_strips(&state->scene->field)));
    hg_show_message(state, "Renderer: %s", hg_renderer_names[*kind]);
}

static void switch_style(hg_window_state *state) {
    hg_look *look = &state->scene->look;
    look->style = look->style == HG_MODEL ? HG_SURVEY : HG_MODEL;
    look->has_style = true;
    if (look->style == HG_MODEL && !hg_traces_rays(look->renderer)) {
        look->renderer = HG_TRACE;
    }
    hg_show_message(state, "Style: %s",
                    look->style == HG_MODEL ? "model, an interpretation"
                                            : "survey, the exact surface");
}

/// The keys that come in pairs, for less and more. False for any other.
static bool step_look(hg_window_state *state, SDL_Keycode key) {
    hg_look *look = &state->scene->look;
    if (key == SDLK_LEFTBRACKET || key == SDLK_RIGHTBRACKET) {
        move_sun(state, key == SDLK_LEFTBRACKET ? -1 : 1, 0);
    } else if (key == SDLK_SEMICOLON || key == SDLK_QUOTE) {
        move_sun(state, 0, key == SDLK_SEMICOLON ? -1 : 1);
    } else if (key == SDLK_MINUS || key == SDLK_KP_MINUS) {
        exaggerate(state, -1);
    } else if (key == SDLK_EQUALS || key == SDLK_PLUS || key == SDLK_KP_PLUS) {
        exaggerate(state, 1);
    } else if (key == SDLK_COMMA || key == SDLK_PERIOD) {
        look->detail =
            stepped(look->detail, key == SDLK_COMMA ? -2 : 2, HG_MIN_DETAIL, HG_MAX_DETAIL);
        hg_show_message(state, "Detail %.3g", look->detail);
    } else {
        return false;
    }
    return true;
}

static bool switch_look(hg_window_state *state, SDL_Keycode key) {
    hg_look *look = &state->scene->look;
    if (key == SDLK_c) {
        next_ramp(state);
    } else if (key == SDLK_n) {
        look->noise = look->noise > 0 ? 0 : 0.5;
        hg_show_message(state, "Noise %g", look->noise);
    } else if (key == SDLK_t) {
        switch_style(state);
    } else if (key == SDLK_r) {
        next_renderer(state);
    } else if (key == SDLK_f) {
        look->shows_wireframe = !look->shows_wireframe;
        hg_show_message(state, "Wireframe %s", look->shows_wireframe ? "on" : "off");
    } else {
        return false;
    }
    return true;
}

static void show_whole_map(hg_window_state *state, bool is_from_top) {
    const double aspect = (double)state->size_px[0] / state->size_px[1];
    const double fov_deg = state->controls.camera.fov_deg;
    state->controls.mode = HG_ORBIT;
    hg_controls_glide_to(&state->controls,
                         is_from_top ? hg_frame_from_top(state->scene, fov_deg, aspect, false)
                                     : hg_frame_map(state->scene, fov_deg, aspect));
}

static void print_view(hg_window_state *state) {
    char *command = hg_view_command(&state->subject->inputs, state->scene, &state->controls.camera,
                                    state->controls.mode, state->size_px);
    puts(command);
    fflush(stdout);
    free(command);
    hg_show_message(state, "Printed this view as a command line");
}

static void go_back(hg_window_state *state) {
    if (state->shows_help) {
        state->shows_help = false;
    } else if (state->preparation) {
        hg_cancel_drop(state);
    } else if (SDL_GetRelativeMouseMode()) {
        SDL_SetRelativeMouseMode(SDL_FALSE);
    } else if (state->mark_count > 0) {
        state->mark_count = 0;
    } else {
        state->is_closing = true;
    }
}

bool hg_is_quit_key(const SDL_KeyboardEvent *event) {
    return event->keysym.sym == SDLK_q && event->keysym.mod & (KMOD_CTRL | KMOD_GUI);
}

void hg_press_key(hg_window_state *state, const SDL_KeyboardEvent *event) {
    const SDL_Keycode key = event->keysym.sym;
    const SDL_Scancode place = event->keysym.scancode;
    if (step_look(state, key) || switch_look(state, key)) {
        state->has_moved = true;
        return;
    }
    if (event->repeat) {
        return;
    }
    state->needs_overlay = true;
    if (place >= SDL_SCANCODE_1 && place <= SDL_SCANCODE_3) {
        state->has_changed = state->controls.camera.top_view_m > 0;
        hg_controls_set_mode(&state->controls, state->scene,
                             (hg_camera_mode)(place - SDL_SCANCODE_1));
        hg_show_message(state, "Camera: %s", hg_camera_mode_names[state->controls.mode]);
    } else if (key == SDLK_v || key == SDLK_HOME) {
        show_whole_map(state, key == SDLK_v);
    } else if (key == SDLK_m) {
        SDL_SetRelativeMouseMode(!SDL_GetRelativeMouseMode());
    } else if (key == SDLK_p) {
        print_view(state);
    } else if (key == SDLK_F12) {
        state->wants_screenshot = true;
    } else if (key == SDLK_o) {
        state->hides_overlay = !state->hides_overlay;
    } else if (key == SDLK_h || key == SDLK_F1 || key == SDLK_SLASH) {
        state->shows_help = !state->shows_help;
    } else if (key == SDLK_ESCAPE) {
        go_back(state);
    } else if (hg_is_quit_key(event)) {
        state->is_closing = true;
    }
}
