// Files that are dropped on the window. The open map stays until the new one is there, and also
// when that cannot be read.
#pragma once

#include "viewer/window/state.h"

/// Takes any of SDL's drop events, and its text. A drop takes the place of one that is under way.
bool hg_handle_drop(hg_window_state *state, const SDL_DropEvent *event, hg_error *error);

/// Never waits for prep. Opens its map once that is made.
bool hg_follow_drop(hg_window_state *state, hg_error *error);

/// Stops prep, if it runs.
void hg_cancel_drop(hg_window_state *state);
