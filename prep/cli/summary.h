// What is printed on standard output for each output, for people or as JSON.
#pragma once

#include "prep/cli/targets.h"

// The caller frees each text, which may be empty.
char *hg_summarize_written(const hg_prep_options *options, const hg_target *target,
                           const hg_product *product);
char *hg_summarize_skipped(const hg_prep_options *options, const hg_target *target,
                           json_object *sidecar);

/// `target` is NULL when the whole run failed.
char *hg_summarize_failed(const hg_prep_options *options, const hg_target *target,
                          const char *failure);
