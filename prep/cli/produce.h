// Makes one output with its companions: fill -> range -> quantize -> write.
#pragma once

#include "prep/cli/metadata.h"

/// Returns the output's sidecar as a new JSON object, or NULL when nothing was written.
json_object *hg_produce(const hg_run *run, const hg_target *target, hg_error *error);
