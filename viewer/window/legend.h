// What the colours mean.
#pragma once

#include "viewer/render/overlay_pass.h"
#include "viewer/render/renderer.h"

#define HG_LEGEND_WIDTH 316.0

/// In the lower left corner.
void hg_draw_legend_panel(hg_overlay_pass *overlay, const hg_scene *scene);

/// Saves the finished picture. That of a change cannot be read without its legend, which is first
/// drawn into it.
bool hg_save_screenshot(const hg_renderer *renderer, const hg_scene *scene, const int size_px[2],
                        const char *path, hg_error *error);
