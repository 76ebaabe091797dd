// A cloud-optimized GeoTIFF of float32 metres, with NaN outside the input.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

bool hg_write_geotiff(hg_staged_file *file, hg_product *product, hg_error *error);
