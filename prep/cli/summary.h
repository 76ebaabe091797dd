// What is printed on standard output for each output, for people or as JSON.
#pragma once

#include "prep/cli/targets.h"

typedef enum { HG_WRITTEN, HG_SKIPPED, HG_FAILED } hg_outcome;

/// The caller frees the text, which may be empty. `sidecar` is NULL on failure, and `failure`
/// otherwise. `target` is NULL when the whole run failed.
char *hg_summarize(const hg_prep_options *options, const hg_target *target, hg_outcome outcome,
                   json_object *sidecar, const char *failure);
