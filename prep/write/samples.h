// Heightmaps of whole-number samples: PNG and raw, and the labels that go with any output.
#pragma once

#include "common/base/staged_file.h"
#include "common/format/labels.h"
#include "prep/write/product.h"

bool hg_write_png_heightmap(hg_staged_file *file, hg_product *product, hg_error *error);

/// Little-endian, without a header.
bool hg_write_raw_heightmap(hg_staged_file *file, hg_product *product, hg_error *error);

/// The mask or the classes. Their rows are in the heightmap's order.
bool hg_write_labels(hg_staged_file *file, const hg_product *product, hg_label_image image,
                     hg_error *error);
