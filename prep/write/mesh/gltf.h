// Binary glTF 2.0, Y up, without extensions: Godot refuses quantized positions.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/mesh/paint.h"

/// `credit` may be NULL. `sidecar` goes along in the first node's extras.
bool hg_write_glb(hg_staged_file *file, const hg_mesh *mesh, const hg_mesh_paint *paint,
                  const char *credit, json_object *sidecar, hg_error *error);
