// The earlier survey of --minus.
#pragma once

#include "prep/cli/job.h"

/// Before the job's own sources are placed: it may settle which of their models counts.
bool hg_open_earlier(hg_job *job, hg_error *error);

/// After.
bool hg_place_earlier(hg_job *job, hg_error *error);
