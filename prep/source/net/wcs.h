// One square kilometre of AHN from PDOK's WCS.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

enum { HG_SQUARE_M = 1000 };

typedef struct {
    const char *coverage; ///< "dsm_05m" or "dtm_05m"
    int west, south;      ///< in EPSG:28992
} hg_square;

typedef struct {
    bool is_outside; ///< the service has nothing there, and no file was written
    char reason[256];
} hg_square_result;

/// Writes the square to `path`, and only after reading the whole reply as that square.
bool hg_fetch_square(hg_square square, const char *path, hg_square_result *result, hg_error *error);

/// A quick look at a cached square: it opens, lies in its place and is not cut off.
bool hg_square_is_sound(hg_square square, const char *path);

/// Reads an ows:ExceptionReport. False for any other text.
bool hg_parse_wcs_exception(const char *reply, size_t size, hg_square_result *result);
