// Makes a pyramid, or a shard's part of one: tiles -> check -> preview -> index.
#pragma once

#include "prep/cli/pipeline.h"

/// Returns what to print for it, which the caller frees, or NULL on failure.
char *hg_produce_pyramid(const hg_run *run, const hg_target *target, hg_error *error);
