// Wavefront OBJ, Z up.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/mesh/mesh.h"

/// `comment` is one line.
bool hg_write_obj(hg_staged_file *file, const hg_mesh *mesh, const char *comment, hg_error *error);
