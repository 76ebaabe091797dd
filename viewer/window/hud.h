// Lays out the overlay: readings, legend, compass, measurement, messages and help.
#pragma once

#include "viewer/render/overlay_pass.h"
#include "viewer/window/state.h"

void hg_draw_hud(hg_overlay_pass *overlay, const hg_window_state *state);

/// In the middle of the window.
void hg_draw_progress(hg_overlay_pass *overlay, const hg_preparation *preparation);
