// A heightmap as an STL, OBJ, glTF or 3MF file.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

/// Each sets the product's `mesh`. The map has from 2 to HG_MAX_MESH_SIDE cells a side.
typedef bool hg_mesh_writer(hg_staged_file *file, hg_product *product, hg_error *error);
hg_mesh_writer hg_write_stl_file, hg_write_obj_file, hg_write_glb_file, hg_write_3mf_file;
