// A heightmap as an STL, OBJ or glTF file.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/mesh/solid.h"
#include "prep/write/product.h"

/// A mesh, with what it was made from.
typedef struct {
    const hg_mesh *mesh;
    const hg_product *product;
    const float *heights_m;
    json_object *sidecar;
} hg_mesh_content;

typedef bool hg_mesh_writer(hg_staged_file *file, const hg_mesh_content *content, hg_error *error);
hg_mesh_writer hg_write_stl_file, hg_write_obj_file, hg_write_glb_file;

/// Sets the product's `mesh`. The map has from 2 to HG_MAX_MESH_SIDE cells a side.
bool hg_write_mesh(hg_staged_file *file, hg_product *product, hg_mesh_writer *write,
                   hg_error *error);
