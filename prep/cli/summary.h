// What is printed on standard output for each output, for people or as JSON.
#pragma once

#include "common/format/pyramid.h"
#include "prep/cli/targets.h"

// The caller frees each text, which may be empty.
char *hg_summarize_written(const hg_prep_options *options, const hg_target *target,
                           const hg_product *product);
char *hg_summarize_skipped(const hg_prep_options *options, const hg_target *target,
                           json_object *sidecar);

typedef struct {
    const hg_pyramid *whole; ///< NULL for a shard's part
    const hg_statistics *statistics;
    int written, kept; ///< tiles
    bool has_new_index;
} hg_pyramid_summary;

char *hg_summarize_pyramid(const hg_prep_options *options, const hg_target *target,
                           hg_pyramid_summary summary);

/// `target` is NULL when the whole run failed.
char *hg_summarize_failed(const hg_prep_options *options, const hg_target *target,
                          const char *failure);
