// --cache and --view: a map that is made for looking at, and kept for the next time.
#pragma once

#include "prep/cli/options.h"

/// A larger map becomes a pyramid, which opens at once.
#define HG_MOST_CELLS_IN_ONE_VIEW 25e6

/// The folder in the cache for this call, which the caller frees; NULL on failure. It need not
/// exist.
char *hg_view_folder(int argc, char *const *argv, hg_error *error);

/// What a map in that folder is called: after the first input. The caller frees it.
char *hg_view_path(const char *folder, const hg_prep_options *options);

/// Marks the folder as just used, and removes the least recently used others past the limit.
void hg_trim_views(const char *folder);

/// Turns this process into the viewer, or returns false.
bool hg_become_viewer(const char *path, hg_error *error);
