// Screenshots, elevations and benchmarks, which need no display.
#pragma once

#include "viewer/cli/options.h"
#include "viewer/render/renderer.h"

bool hg_run_headless(const hg_context *context, hg_renderer *renderer, hg_scene *scene,
                     const hg_viewer_options *options, hg_error *error);

/// The size of the picture or the window.
void hg_picture_size(const hg_viewer_options *options, const hg_field *field, int size_px[2]);
