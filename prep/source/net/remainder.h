// Where a version ends inside a square, an older one gives the remainder. Else that land would pass
// for a lake.
#pragma once

#include "prep/source/net/cutout.h"

/// All are files of the order's part in the cache, by model; none for a model that the source
/// lacks.
typedef struct {
    const char *prefix;        ///< of the source's files in the cache
    hg_order order;            ///< of the older version
    const hg_text_list *newer; ///< what the square has so far
    char *const *older;
} hg_remainder_plan;

/// Sets `paths` to files with the older heights for the land that the newer lack, for free(); or
/// leaves them NULL when there is no such land.
bool hg_cut_remainder(const hg_remainder_plan *plan, char *paths[HG_MODEL_COUNT], hg_error *error);
