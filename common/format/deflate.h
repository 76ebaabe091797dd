// Quick compression of filtered heights and of labels, for zlib streams (RFC 1950).
#pragma once

#include "common/format/run_deflate.h"

static const uint8_t hg_zlib_header[] = {0x78, 0x01};

/// For a piece, with the stream's header and its checksum.
static inline size_t hg_zlib_room(size_t size) {
    return sizeof hg_zlib_header + hg_deflate_room(size) + sizeof(uint32_t);
}

/// Writes a piece of a stream, which ends on a byte boundary and refers to nothing before it.
/// Returns its size, or 0 on failure.
size_t hg_deflate(uint8_t *bytes, size_t size, bool is_last, uint8_t *out);
