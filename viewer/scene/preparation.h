// Runs hoogte-prep on what the viewer cannot read itself, into prep's cache. So the viewer needs no
// GDAL. Prep's notes and its progress bar go to the same standard error.
#pragma once

#include "common/base/error.h"

/// False for a pyramid, a PNG or raw heightmap, and a file that is not there.
bool hg_needs_preparation(const char *path);

typedef struct hg_preparation hg_preparation;

/// NULL on failure.
hg_preparation *hg_start_preparation(const char *const *paths, int count, hg_error *error);

/// Never waits. True while it runs; `share` goes from 0 to 1.
bool hg_is_preparing(hg_preparation *preparation, double *share);

/// Waits for it and releases it. Returns the map's path, which the caller frees, or NULL. When prep
/// failed it has told the cause on standard error, and `error` repeats it.
char *hg_finish_preparation(hg_preparation *preparation, hg_error *error);

/// Stops and releases it. NULL is fine.
void hg_cancel_preparation(hg_preparation *preparation);
