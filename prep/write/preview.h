// A shaded colour picture of a heightmap, lit from the north-west.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

/// A map of over 4096 cells a side is shown at every second, third or nth cell.
bool hg_write_preview(hg_staged_file *file, const hg_product *product, hg_error *error);
