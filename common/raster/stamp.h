// What a result depends on: a digest of how it was made, and the ground that was read for it.
#pragma once

#include "common/raster/box.h"

#include <stddef.h>
#include <stdint.h>

typedef uint64_t hg_stamp;

/// For a struct of settings, which is stamped byte for byte and so must have no padding. It
/// holds no pointer either.
#define HG_STAMPED __attribute__((packed))

hg_stamp hg_stamp_bytes(hg_stamp stamp, const void *bytes, size_t size);
#define HG_STAMP(stamp, value) hg_stamp_bytes((stamp), &(value), sizeof(value))

/// NULL counts as empty.
hg_stamp hg_stamp_text(hg_stamp stamp, const char *text);

/// How far the fill reads depends on the holes that it meets. So each thread keeps the box that
/// its work has drawn on, to which a cache adds what went into a value.
void hg_extend_reach(hg_box box);

/// Returns this thread's box, and starts it again as `box`.
hg_box hg_swap_reach(hg_box box);
