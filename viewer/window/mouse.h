// What the mouse does.
#pragma once

#include "viewer/window/state.h"

/// Passes over other events.
void hg_handle_mouse(hg_window_state *state, const SDL_Event *event);
