// Heights from a Web Coverage Service, version 2.0.1.
#pragma once

#include "prep/source/net/cutout.h"

typedef struct {
    bool is_described; ///< else the rest is a guess
    hg_box extent;
    char axes[2][16]; ///< what it calls x and y
} hg_coverage;

/// A service that gives no description is no failure.
bool hg_describe_coverage(const hg_provider *provider, const char *name, hg_coverage *coverage,
                          hg_error *error);

hg_coverage hg_parse_coverage(const char *reply, size_t size, bool has_north_first);

/// Brings the order into the cache, and only after reading the whole reply as what was asked for.
/// Where the service has nothing, it sets `*is_missing` and leaves the reason in `error`.
bool hg_fetch_coverage(const hg_order *order, const char *name, const hg_coverage *coverage,
                       const char *stem, bool *is_missing, hg_error *error);
