// Makes this shard's outputs. One that fails is reported, and does not stop the rest.
#pragma once

#include "prep/cli/targets.h"

/// False when the run as a whole fails; `*failures` counts the outputs that did.
bool hg_run_batch(const hg_job *job, const hg_target_list *targets, int *failures, hg_error *error);
