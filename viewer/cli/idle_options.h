// Options that cannot show in any of the outputs that were asked for.
#pragma once

#include "viewer/cli/options.h"

/// The result is right without them, so scripts that pass them get a warning and go on working.
void hg_warn_of_idle_options(const hg_viewer_options *o, const hg_scene *scene);
