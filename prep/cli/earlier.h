// The earlier survey of --minus and --minus-source.
#pragma once

#include "prep/cli/job.h"

/// Sets the job's kind, before its own sources are placed: it may settle which of their models
/// counts.
bool hg_settle_kind(hg_job *job, hg_error *error);

/// After. Without such a survey it does nothing.
bool hg_open_earlier(hg_job *job, hg_error *error);

/// Warns when it is too large for surveys of one datum. It may be NaN.
void hg_check_offset(const hg_job *job, const char *path, double offset_m);
