#include "viewer/window/window.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "viewer/scene/pick.h"
#include "viewer/window/drop.h"
#include "viewer/window/hud.h"
#include "viewer/window/keys.h"
#include "viewer/window/legend.h"
#include "viewer/window/mouse.h"
#include "viewer/window/pace.h"

#define SETTLE_S 0.15 // without movement, before full quality returns
#define LONGEST_STEP_S 0.25
#define FIRST_STEP_S 0.016
#define TILE_POLL_S 0.02
#define PREP_POLL_S 0.05
#define OPENING_PATIENCE_S 0.3 // a small map then appears whole
#define SUN_PATIENCE_S 0.1     // and its shadows move together

typedef struct {
    hg_window_state state;
    hg_overlay_pass overlay;
    double moving_scale;
    int given_samples; ///< or 0
    int samples;
    int next_index;    ///< of the next frame at rest; `samples` when the picture is finished
    double settles_s;  ///< when that frame is due
    double advanced_s; ///< when the camera last moved by itself or by a key; 0 while it does not
    hg_look look;      ///< that tiles were last gathered for
} loop;

static void handle_window_event(hg_window_state *state, const SDL_WindowEvent *event) {
    if (event->event == SDL_WINDOWEVENT_SIZE_CHANGED ||
        event->event == SDL_WINDOWEVENT_DISPLAY_CHANGED) {
        hg_measure_window(state);
        state->has_moved = true;
    } else if (event->event == SDL_WINDOWEVENT_LEAVE) {
        state->has_cursor = false;
    }
    state->needs_overlay = true;
}

static bool handle_event(hg_window_state *state, const SDL_Event *event, hg_error *error) {
    bool ok = true;
    if (event->type == SDL_QUIT) {
        state->is_closing = true;
    } else if (event->type == SDL_WINDOWEVENT) {
        handle_window_event(state, &event->window);
    } else if (event->type == SDL_KEYDOWN) {
        hg_press_key(state, &event->key);
    } else if (event->type >= SDL_DROPFILE && event->type <= SDL_DROPCOMPLETE) {
        ok = hg_handle_drop(state, &event->drop, error);
    } else {
        hg_handle_mouse(state, event);
    }
    return ok;
}

/// Sleeps until something happens or is due, so that an idle window uses no CPU.
static bool take_events(loop *l, hg_error *error) {
    hg_window_state *state = &l->state;
    double due_s = l->next_index < l->samples ? l->settles_s : HUGE_VAL;
    due_s = state->message_until_s > 0 ? fmin(due_s, state->message_until_s) : due_s;
    due_s = state->is_loading ? fmin(due_s, hg_seconds() + TILE_POLL_S) : due_s;
    due_s = state->preparation ? fmin(due_s, hg_seconds() + PREP_POLL_S) : due_s;
    due_s = l->advanced_s > 0 || state->has_changed ? 0 : due_s;
    const double wait_ms = ceil(1000 * (due_s - hg_seconds()));
    SDL_Event event;
    bool ok = true;
    for (int has_event = SDL_WaitEventTimeout(&event, isinf(due_s) ? -1 : (int)fmax(wait_ms, 0));
         ok && has_event; has_event = SDL_PollEvent(&event)) {
        ok = handle_event(state, &event, error);
    }
    return ok;
}

static void advance(loop *l) {
    hg_window_state *state = &l->state;
    const double now_s = hg_seconds();
    const double elapsed_s =
        l->advanced_s > 0 ? fmin(now_s - l->advanced_s, LONGEST_STEP_S) : FIRST_STEP_S;
    const bool has_moved =
        hg_controls_advance(&state->controls, state->scene, hg_held_push(state), elapsed_s);
    l->advanced_s = has_moved ? now_s : 0;
    state->has_moved |= has_moved;
    if (state->message_until_s > 0 && now_s >= state->message_until_s) {
        state->message_until_s = 0;
        state->needs_overlay = true;
    }
}

/// Takes in the tiles that have come, with the one under the cursor for its true height.
static void gather(loop *l, double patience_s) {
    hg_window_state *state = &l->state;
    const hg_scene *scene = state->scene;
    const hg_field *field = &scene->field;
    const hg_view view = hg_window_view(state);
    const hg_tile pointed = hg_field_tile_at(field, state->pointed.x, state->pointed.y);
    const hg_stream_news news = hg_renderer_gather(
        state->renderer, &view, state->is_pointing ? &pointed : NULL, patience_s);
    l->look = scene->look;
    if (news.has_changed) {
        hg_controls_follow_ground(&state->controls, scene);
        state->has_moved = true;
    }
    state->needs_overlay |= state->is_loading != news.is_busy;
    state->is_loading = news.is_busy;
    if (hg_field_lost_count(field) > state->lost_tiles) {
        state->lost_tiles = hg_field_lost_count(field);
        hg_show_message(state, "Missing or damaged tiles, shown coarser: %d", state->lost_tiles);
    }
}

static double patience_s(const loop *l) {
    const hg_look *now = &l->state.scene->look;
    const bool has_light_changed = now->sun_azimuth_deg != l->look.sun_azimuth_deg ||
                                   now->sun_altitude_deg != l->look.sun_altitude_deg ||
                                   now->exaggeration != l->look.exaggeration;
    if (l->state.is_new || now->style != l->look.style) {
        return OPENING_PATIENCE_S;
    }
    return has_light_changed ? SUN_PATIENCE_S : 0;
}

static void point(hg_window_state *state) {
    const hg_field *field = &state->scene->field;
    state->is_pointing = state->has_cursor && hg_pick(field, state->scene->look.exaggeration,
                                                      hg_cursor_ray(state), &state->pointed);
    const hg_tile tile = hg_field_tile_at(field, state->pointed.x, state->pointed.y);
    state->is_loading |=
        state->is_pointing && hg_field_offers(field, tile) && !hg_field_tile(field, tile);
}

static bool draw_scene(loop *l, double scale, hg_error *error) {
    hg_window_state *state = &l->state;
    const double start_s = hg_seconds();
    const hg_frame_request request = {state->size_px[0], state->size_px[1], scale, l->next_index};
    if (!hg_renderer_draw(state->renderer, &state->controls.camera, request, error)) {
        return false;
    }
    l->next_index += scale == 1;
    state->frame_s = hg_seconds() - start_s;
    state->frame_scale = scale;
    state->triangles = hg_renderer_triangles(state->renderer);
    state->needs_overlay = true;
    return true;
}

static bool present(loop *l, hg_error *error) {
    hg_window_state *state = &l->state;
    point(state);
    hg_renderer_present(state->renderer);
    if (!hg_overlay_begin(&l->overlay, state->size_px[0], state->size_px[1], state->px_per_point,
                          error)) {
        return false;
    }
    hg_draw_hud(&l->overlay, state);
    hg_overlay_end();
    SDL_GL_SwapWindow(state->context->window);
    state->needs_overlay = false;
    return true;
}

static bool save_screenshot(loop *l, hg_error *error) {
    hg_window_state *state = &l->state;
    state->wants_screenshot = false;
    while (l->next_index < l->samples) {
        if (!draw_scene(l, 1, error)) {
            return false;
        }
    }
    char *path = NULL;
    for (int number = 1; !path || hg_file_exists(path); number++) {
        free(path);
        path = hg_format("hoogte-%03d.png", number);
    }
    // The legend that goes into such a picture has to leave the window's again.
    state->has_changed = state->scene->field.sidecar.height_kind == HG_CHANGE;
    if (hg_save_screenshot(state->renderer, state->scene, state->size_px, path, error)) {
        printf("%s\n", path);
        fflush(stdout);
        hg_show_message(state, "Saved %s", path);
    } else {
        hg_warn("%s", error->message);
        hg_show_message(state, "%s", error->message);
    }
    free(path);
    return true;
}

static bool draw(loop *l, hg_error *error) {
    hg_window_state *state = &l->state;
    gather(l, state->wants_screenshot ? HUGE_VAL : patience_s(l));
    state->is_new = false;
    const bool is_moving = state->has_moved && !state->has_changed;
    if (state->has_moved || state->has_changed) {
        l->samples = l->given_samples ? l->given_samples
                                      : hg_default_samples(state->context, state->scene->look.style,
                                                           state->size_px);
        l->next_index = 0;
        l->settles_s = 0;
    }
    state->has_moved = state->has_changed = false;
    const double start_s = hg_seconds();
    const bool is_due = l->next_index < l->samples && start_s >= l->settles_s;
    const double scale = is_moving ? l->moving_scale : 1;
    if ((is_due && !draw_scene(l, scale, error)) ||
        (state->wants_screenshot && !save_screenshot(l, error)) ||
        (state->needs_overlay && !present(l, error))) {
        return false;
    }
    if (is_moving) {
        // On a GPU, presenting waits for the screen, which says nothing of the work.
        l->moving_scale = hg_next_scale(scale, state->context->is_software ? hg_seconds() - start_s
                                                                           : state->frame_s);
        l->settles_s = hg_seconds() + SETTLE_S;
    }
    return true;
}

bool hg_run_window(const hg_context *context, hg_renderer *renderer, hg_scene *scene,
                   hg_subject *subject, hg_shot shot, int samples, hg_error *error) {
    loop l = {.state = {.context = context,
                        .renderer = renderer,
                        .scene = scene,
                        .subject = subject,
                        .shot = shot},
              .moving_scale = context->is_software ? HG_MOVING_SCALE : 1,
              .given_samples = samples};
    SDL_GL_SetSwapInterval(1);
    SDL_StopTextInput();
    hg_measure_window(&l.state);
    l.state.cursor_px[0] = l.state.size_px[0] / 2.0;
    l.state.cursor_px[1] = l.state.size_px[1] / 2.0;
    bool ok = hg_show_scene(&l.state, error);
    while (ok && !l.state.is_closing) {
        ok = take_events(&l, error) && hg_follow_drop(&l.state, error);
        if (ok) {
            advance(&l);
            ok = draw(&l, error);
        }
    }
    hg_cancel_drop(&l.state);
    hg_text_list_free(&l.state.arriving);
    hg_overlay_pass_destroy(&l.overlay);
    return ok;
}
