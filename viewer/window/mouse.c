#include "viewer/window/mouse.h"

#include "common/base/numeric.h"
#include "viewer/scene/pick.h"

#define DRAG_FROM_POINTS 4.0
#define ORBIT_DEG_PER_POINT 0.25
#define ZOOM_PER_NOTCH 0.82
#define SPEED_PER_NOTCH 1.25

static void place_cursor(hg_window_state *state, int x, int y) {
    const bool is_captured = SDL_GetRelativeMouseMode();
    state->cursor_px[0] =
        is_captured ? state->size_px[0] / 2.0 : (x + 0.5) * state->px_per_mouse_unit;
    state->cursor_px[1] =
        is_captured ? state->size_px[1] / 2.0 : (y + 0.5) * state->px_per_mouse_unit;
    state->has_cursor = state->needs_overlay = true;
}

static void turn(hg_window_state *state, const SDL_MouseMotionEvent *motion) {
    const double per_px = state->controls.mode == HG_ORBIT
                              ? ORBIT_DEG_PER_POINT / state->px_per_point
                              : 2 * state->controls.camera.fov_deg / state->size_px[1];
    const double per_unit = per_px * state->px_per_mouse_unit;
    hg_controls_turn(&state->controls, state->scene, per_unit * motion->xrel,
                     -per_unit * motion->yrel);
    state->has_moved = true;
}

static void move(hg_window_state *state, const SDL_MouseMotionEvent *motion) {
    place_cursor(state, motion->x, motion->y);
    if (SDL_GetRelativeMouseMode()) {
        turn(state, motion);
        return;
    }
    const double away_px = hypot(state->cursor_px[0] - state->pressed_px[0],
                                 state->cursor_px[1] - state->pressed_px[1]);
    state->is_dragging =
        motion->state && (state->is_dragging || away_px > DRAG_FROM_POINTS * state->px_per_point);
    if (!state->is_dragging) {
        return;
    }
    const bool pans = !(motion->state & SDL_BUTTON_LMASK) || SDL_GetModState() & KMOD_SHIFT;
    if (pans && state->controls.mode == HG_ORBIT) {
        hg_controls_pan(&state->controls, state->scene, state->grabbed, hg_cursor_ray(state));
        state->has_moved = true;
    } else {
        turn(state, motion);
    }
}

static void mark(hg_window_state *state) {
    const hg_scene *scene = state->scene;
    hg_vector hit;
    if (!hg_pick_exactly(&scene->field, scene->look.exaggeration, hg_cursor_ray(state), &hit)) {
        state->mark_count = 0;
        return;
    }
    state->mark_count %= 2;
    state->marks[state->mark_count++] = (hg_vector){hit.x, hit.y, hit.z / scene->look.exaggeration};
    if (state->mark_count == 2) {
        const hg_vector way = hg_minus(state->marks[1], state->marks[0]);
        printf("distance %.2f m, height difference %+.2f m\n", hypot(way.x, way.y), way.z);
        fflush(stdout);
    }
}

static void press(hg_window_state *state, const SDL_MouseButtonEvent *button) {
    place_cursor(state, button->x, button->y);
    if (button->state == SDL_PRESSED) {
        state->pressed_px[0] = state->cursor_px[0];
        state->pressed_px[1] = state->cursor_px[1];
        state->grabbed = hg_controls_grab(&state->controls, state->scene, hg_cursor_ray(state));
    } else if (button->button == SDL_BUTTON_LEFT && !state->is_dragging) {
        mark(state);
    }
    state->is_dragging = false;
}

static void scroll(hg_window_state *state, const SDL_MouseWheelEvent *wheel) {
    const double notches = hg_clampd((double)wheel->preciseY, -10, 10);
    hg_controls *controls = &state->controls;
    if (controls->mode != HG_ORBIT) {
        hg_controls_change_speed(controls, pow(SPEED_PER_NOTCH, notches));
        state->needs_overlay = true;
        return;
    }
    hg_controls_zoom(controls, state->scene,
                     hg_controls_grab(controls, state->scene, hg_cursor_ray(state)),
                     pow(ZOOM_PER_NOTCH, notches));
    state->has_moved = true;
}

void hg_handle_mouse(hg_window_state *state, const SDL_Event *event) {
    if (event->type == SDL_MOUSEMOTION) {
        move(state, &event->motion);
    } else if (event->type == SDL_MOUSEBUTTONDOWN || event->type == SDL_MOUSEBUTTONUP) {
        press(state, &event->button);
    } else if (event->type == SDL_MOUSEWHEEL) {
        scroll(state, &event->wheel);
    }
}
