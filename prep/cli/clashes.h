// No output may replace an input, or another output.
#pragma once

#include "prep/cli/targets.h"

/// A clash is a wrong call.
bool hg_check_clashes(const hg_job *job, const hg_target_list *targets, hg_error *error);
