// Tells a finished output from one that is missing, damaged or stale.
#pragma once

#include "prep/cli/pipeline.h"

/// The stamp of the output's stages, the sources within `reach`, its range and its writer. The
/// caller frees it.
char *hg_job_id(const hg_run *run, const hg_target *target, hg_box reach);

/// The sidecar of the target as a new JSON object when it is finished, else NULL.
json_object *hg_find_finished(const hg_run *run, const hg_target *target);

/// Takes the shared range from a finished tile, if there is one.
bool hg_recall_range(hg_run *run);

/// True too when the sidecar names none.
bool hg_has_its_photo(const char *path, const json_object *sidecar);
