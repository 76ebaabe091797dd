// Reads through GDAL's file layer, where only a message tells a failure from the end of a file.
#pragma once

#include "common/base/error.h"

#include <cpl_vsi.h>
#include <stdint.h>

enum { HG_HEAD_BYTES = 4096 };

/// The start of a file, by which its format is told. A zero follows it.
typedef struct {
    char bytes[HG_HEAD_BYTES + 1];
    size_t size;
} hg_head;

/// Messages leave the file's name out.
VSILFILE *hg_stream_open(const char *path, hg_error *error);

/// Gives fewer than `size` bytes at the end of the file only.
bool hg_stream_read(VSILFILE *file, void *data, size_t size, size_t *count, hg_error *error);

bool hg_read_head(const char *path, hg_head *head, hg_error *error);

/// 0 when there is no such file.
uint64_t hg_stream_size(const char *path);
