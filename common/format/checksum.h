// Tells a whole file from a damaged one, much quicker than decoding it.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/// The chunks of a PNG whose contents, joined, are another PNG. By its letters it is ancillary and
/// private, and an editor that changes the pixels must drop it.
#define HG_INNER_CHUNK "hgLB"

typedef struct {
    uint64_t bytes;
    uint32_t crc32;
} hg_checksum;

/// Of all of a stream. Sets errno on failure.
bool hg_find_checksum(FILE *stream, hg_checksum *checksum);

bool hg_has_checksum(const char *path, hg_checksum checksum);

/// By the CRC of each chunk.
bool hg_is_whole_png(const char *path);

/// Likewise, of the chunks that hold its inner image.
bool hg_has_whole_inner_png(const char *path);
