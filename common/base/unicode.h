// Text files as editors and spreadsheets save them.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

/// Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into plain UTF-8 that the
/// caller frees. Anything else is taken as Windows-1252, which sets `*is_guess` (may be NULL).
char *hg_decode_text(const char *bytes, size_t size, bool *is_guess, hg_error *error);
