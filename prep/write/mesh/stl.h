// Binary STL, Z up.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/mesh/mesh.h"

/// The first 80 bytes of `title` go in the header.
bool hg_write_stl(hg_staged_file *file, const hg_mesh *mesh, const char *title, hg_error *error);
