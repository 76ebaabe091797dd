// Deflate (RFC 1951) with runs of one byte as its only matches. On scanned heights and on labels
// that is smaller than a quick search for matches; zlib's Z_RLE does the same at a fifth of the
// speed.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// What `out` must hold.
static inline size_t hg_deflate_room(size_t size) {
    return size + size / 8 + 1024;
}

/// Writes a piece of a stream, which ends on a byte boundary, and returns its size.
size_t hg_deflate_runs(const uint8_t *bytes, size_t size, bool is_last, uint8_t *out);
