// Heightmaps of whole-number samples: PNG and raw, and the mask that goes with any output.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

bool hg_write_png_heightmap(hg_staged_file *file, hg_product *product, hg_error *error);

/// Little-endian, without a header.
bool hg_write_raw_heightmap(hg_staged_file *file, hg_product *product, hg_error *error);

/// Its rows are in the heightmap's order.
bool hg_write_mask(hg_staged_file *file, const hg_product *product, hg_error *error);
