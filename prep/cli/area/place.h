// Dutch addresses and places, from PDOK's Locatieserver.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

/// Gives the best match in EPSG:28992, and prints what it is; with a warning when it reads
/// otherwise.
bool hg_find_place(const char *text, double center[2], hg_error *error);

typedef struct {
    bool is_found;
    char name[256];
    double center[2];
    char others[768]; ///< the names of the next matches, quoted and between commas
} hg_place;

/// Fails on a reply that is not the service's; one without a match is fine.
bool hg_parse_place_reply(const char *reply, size_t size, hg_place *place, hg_error *error);
