// Tells a whole file from a damaged one, much quicker than decoding it.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    uint64_t bytes;
    uint32_t crc32;
} hg_checksum;

/// Of all of a stream. Sets errno on failure.
bool hg_find_checksum(FILE *stream, hg_checksum *checksum);

bool hg_has_checksum(const char *path, hg_checksum checksum);

/// By the CRC of each chunk.
bool hg_is_whole_png(const char *path);
