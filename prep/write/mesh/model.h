// A heightmap as a 3D model file.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

/// Turns `json`, the sidecar, into that of the model.
bool hg_write_model(hg_staged_file *file, const hg_product *product, const hg_prep_options *options,
                    json_object *json, hg_error *error);
