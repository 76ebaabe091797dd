#include "viewer/window/waiting.h"

#include "viewer/window/hud.h"
#include "viewer/window/keys.h"

enum { POLL_MS = 10, POLLS_A_FRAME = 10 };

/// Drops stay in the queue, for when there is a map to replace.
static bool wants_to_close(void) {
    SDL_PumpEvents();
    SDL_FlushEvent(SDL_WINDOWEVENT);
    SDL_FlushEvents(SDL_KEYUP, SDL_MOUSEWHEEL);
    bool wants = SDL_HasEvent(SDL_QUIT);
    SDL_Event event;
    while (SDL_PeepEvents(&event, 1, SDL_GETEVENT, SDL_KEYDOWN, SDL_KEYDOWN) > 0) {
        wants |= event.key.keysym.sym == SDLK_ESCAPE || hg_is_quit_key(&event.key);
    }
    return wants;
}

static void draw(const hg_context *context, hg_overlay_pass *overlay,
                 const hg_preparation *preparation) {
    hg_window_state state = {.context = context};
    hg_measure_window(&state);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glViewport(0, 0, state.size_px[0], state.size_px[1]);
    glClearBufferfv(GL_COLOR, 0, (GLfloat[]){0.66F, 0.71F, 0.78F, 1});
    hg_error ignored; // the first frame of the map will meet it again
    if (hg_overlay_begin(overlay, state.size_px[0], state.size_px[1], state.px_per_point,
                         &ignored)) {
        hg_draw_progress(overlay, preparation);
        hg_overlay_end();
    }
    SDL_GL_SwapWindow(context->window);
}

bool hg_wait_in_window(const hg_context *context, hg_preparation *preparation) {
    hg_overlay_pass overlay = {0};
    bool is_closing = false;
    for (unsigned polls = 1; !is_closing && hg_is_preparing(preparation); polls++) {
        if (polls % POLLS_A_FRAME == 0) {
            draw(context, &overlay, preparation);
        }
        SDL_Delay(POLL_MS);
        is_closing = wants_to_close();
    }
    hg_overlay_pass_destroy(&overlay);
    return !is_closing;
}
