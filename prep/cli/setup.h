// Makes the job: options -> sources -> areas -> grid.
#pragma once

#include "prep/cli/job.h"

/// Finds, fetches and indexes the input, once. Release the job whether or not this succeeds.
bool hg_job_open(const hg_prep_options *options, hg_job *job, hg_error *error);
void hg_job_close(hg_job *job);
