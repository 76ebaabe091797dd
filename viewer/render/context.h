// An OpenGL core context, with or without a window on a display. All that is made in it goes
// when it closes, so no pass deletes its own objects.
#pragma once

#include "common/base/error.h"

#include <SDL.h>

typedef struct {
    SDL_Window *window;
    SDL_GLContext gl;
    const char *renderer_name;
    bool has_tessellation, is_software;
    int max_texture_side;
} hg_context;

typedef struct {
    bool is_visible;
    int width_px, height_px;
    const char *needs_tessellation_for; ///< a renderer's name, or NULL when OpenGL 3.3 will do
} hg_context_request;

/// Close the context whether or not this succeeds.
bool hg_context_open(hg_context_request request, hg_context *context, hg_error *error);
void hg_context_close(hg_context *context);

/// Fails when GL has flagged an error, such as running out of memory.
bool hg_check_gl(const char *activity, hg_error *error);
