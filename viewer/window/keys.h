// What the keys do.
#pragma once

#include "viewer/window/state.h"

/// Pairs of keys and their meaning, ending with NULL.
extern const char *const hg_key_help[][2];

void hg_press_key(hg_window_state *state, const SDL_KeyboardEvent *event);

/// Right, forward and up, from the keys that are held.
hg_vector hg_held_push(const hg_window_state *state);

bool hg_is_quit_key(const SDL_KeyboardEvent *event);
