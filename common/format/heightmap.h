// Finds a heightmap's sidecar and mask, and checks them against its samples. Both programs come
// through here, and so agree on every file.
#pragma once

#include "common/format/sidecar.h"

typedef enum { HG_IN_OTHER, HG_IN_PNG, HG_IN_RAW } hg_container;

typedef struct {
    char *path;
    hg_container container;
    bool has_sidecar;
    bool has_original; ///< a copy in the PNG, against which the cell size was checked
    /// For a PNG without one: cells of 1 m, and a metre for each step of 16 bits.
    hg_sidecar sidecar;
    char *mask_path; ///< or NULL
} hg_heightmap;

/// Another container describes itself, so a sidecar beside it that makes no sense is passed over.
/// Release the heightmap whether or not this succeeds.
bool hg_heightmap_find(const char *path, hg_heightmap *map, hg_error *error);
void hg_heightmap_free(hg_heightmap *map);
