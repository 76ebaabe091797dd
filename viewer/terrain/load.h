// Opens a heightmap: any PNG, a raw file with a sidecar, or a pyramid.
#pragma once

#include "viewer/terrain/field.h"

typedef struct {
    bool has_range;
    double range_m[2];
    double cell_m;    ///< 0 when not given
    bool is_for_page; ///< which holds fewer cells
    bool is_exact;    ///< a single heightmap keeps full detail, however far away
} hg_field_overrides;

/// Release the field whether or not this succeeds.
bool hg_load_field(const char *path, const hg_field_overrides *overrides, hg_field *field,
                   hg_error *error);
