// Binary glTF 2.0, Y up, coloured by height.
#pragma once

#include "common/base/staged_file.h"
#include "common/format/ramp.h"
#include "prep/write/mesh/solid.h"

typedef struct {
    hg_ramp ramp;
    hg_ramp_span span;
    bool has_walls;       ///< steep faces are plaster
    const uint8_t *marks; ///< of the map's cells
    int stride;
} hg_mesh_paint;

/// `credit` may be NULL. `sidecar` goes along in the node's extras.
bool hg_write_glb(hg_staged_file *file, const hg_mesh *mesh, const hg_mesh_paint *paint,
                  const char *credit, json_object *sidecar, hg_error *error);
