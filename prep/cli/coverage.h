// Whether the input holds an area, and the likely cause when it does not.
#pragma once

#include "prep/cli/job.h"

/// `area` is NULL for all of the input; `box` is in the output's CRS. Warns of a gap in the
/// terrain.
bool hg_check_coverage(const hg_job *job, const hg_area *area, hg_box box, hg_error *error);
