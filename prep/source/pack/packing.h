// How a file is packed, by its first bytes: names lie.
#pragma once

#include "prep/source/pack/stream.h"

typedef enum {
    HG_NOT_PACKED,
    HG_ZIP,
    HG_TAR,
    HG_SEVEN_ZIP,
    HG_RAR,
    HG_GZIP,
    HG_COMPRESSED, ///< one file, in another way than gzip
} hg_packing;

hg_packing hg_packing_of(const hg_head *head);
