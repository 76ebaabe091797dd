// What one input file may unpack to, with all that is nested in it.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *holder; ///< that file, as GDAL opens it
    bool is_remote;
    uint64_t limit, bytes;
    int members;
    bool is_exceeded;
} hg_allowance;

hg_allowance hg_allowance_for(const char *holder, bool is_remote);

/// Each counts, and fails past the limit.
bool hg_allow_bytes(hg_allowance *allowance, uint64_t count, hg_error *error);
bool hg_allow_member(hg_allowance *allowance, hg_error *error);
bool hg_allow_depth(hg_allowance *allowance, int depth, hg_error *error);

/// Adds to the scratch file, for one thread at a time.
bool hg_append_unpacked(hg_allowance *allowance, const void *data, size_t size, hg_error *error);
