// Text files as editors and spreadsheets save them.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

#define HG_BYTE_ORDER_MARK "\xEF\xBB\xBF"

/// The wide encoding that a byte-order mark or the zeros of a first ASCII letter give away, as
/// iconv names it, or NULL.
const char *hg_wide_encoding(const char *bytes, size_t size);

/// Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into plain UTF-8 that the
/// caller frees. Any other byte is taken as Windows-1252, which sets `*is_guess` (may be NULL).
char *hg_decode_text(const char *bytes, size_t size, bool *is_guess, hg_error *error);

/// The same for the bytes of a file, which an error names, as does a warning about a guess.
char *hg_decode_file(const char *bytes, size_t size, const char *path, hg_error *error);
