// What the sidecar of an output says.
#pragma once

#include "prep/cli/pipeline.h"

/// Sets all of the product from its statistics and its photo, but for the `job_id`.
void hg_describe(const hg_run *run, const hg_target *target, hg_product *product);
