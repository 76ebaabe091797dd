// Room on disk for what was unpacked. It is one file without a name, so no member's name ever
// reaches the file system, and nothing stays behind, however the program ends.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>

/// The offset of `size` new bytes. They follow the last ones, unless another thread came between.
uint64_t hg_scratch_reserve(uint64_t size);

bool hg_scratch_write(const void *data, size_t size, uint64_t offset, hg_error *error);
bool hg_scratch_read(void *data, size_t size, uint64_t offset, hg_error *error);

void hg_scratch_close(void);
