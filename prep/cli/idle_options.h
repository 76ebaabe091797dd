// Options that do nothing in this run. The result is right without them, so they get a warning;
// option_rules.h refuses those that ask for what the run cannot give.
#pragma once

#include "prep/cli/job.h"

void hg_warn_of_idle_options(const hg_job *job);
