// The photo that goes with an output.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

/// Writes the companion of the output at `path`, or marks it absent. Where the product's photo
/// covers nothing, the file has the plain colours of its classes.
bool hg_stage_photo(hg_staged_file *file, const char *path, hg_product *product, hg_error *error);
