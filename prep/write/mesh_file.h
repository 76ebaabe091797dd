// A heightmap as an STL, OBJ or glTF file.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

/// Sets the product's `mesh`. The map has from 2 to HG_MAX_MESH_SIDE cells a side.
bool hg_write_mesh(hg_staged_file *file, hg_product *product, hg_error *error);
