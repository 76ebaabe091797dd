// The interactive viewer.
#pragma once

#include "viewer/render/renderer.h"
#include "viewer/scene/framing.h"
#include "viewer/scene/subject.h"

/// Returns when the user closes the window. A dropped file replaces the scene and the subject.
bool hg_run_window(const hg_context *context, hg_renderer *renderer, hg_scene *scene,
                   hg_subject *subject, hg_shot shot, int samples, hg_error *error);
