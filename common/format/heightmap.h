// Finds a heightmap's sidecar and labels, and checks them against its samples. Both programs come
// through here, and so agree on every file.
#pragma once

#include "common/format/labels.h"
#include "common/format/sidecar.h"

typedef enum { HG_IN_OTHER, HG_IN_PNG, HG_IN_RAW } hg_container;

typedef struct {
    char *path;
    hg_container container;
    bool has_sidecar;
    bool has_original; ///< a copy in the PNG, against which the cell size was checked
    /// For a PNG without one: cells of 1 m, and a metre for each step of 16 bits.
    hg_sidecar sidecar;
    /// The files that hold its labels, or NULL. One beside it wins over the inner image.
    char *label_paths[HG_LABEL_IMAGE_COUNT];
    hg_bands labels; ///< the bands that those give
} hg_heightmap;

/// Another container describes itself, so a sidecar beside it that makes no sense is passed over.
/// Release the heightmap whether or not this succeeds.
bool hg_heightmap_find(const char *path, hg_heightmap *map, hg_error *error);
void hg_heightmap_free(hg_heightmap *map);
