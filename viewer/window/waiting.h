// The window before it has a map.
#pragma once

#include "viewer/render/context.h"
#include "viewer/scene/preparation.h"

/// Shows the progress until prep ends. False when the user closed the window first.
bool hg_wait_in_window(const hg_context *context, hg_preparation *preparation);
