// Terrain for web maps: heights packed in RGB tiles, in one PMTiles file.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

bool hg_write_web_map(hg_staged_file *file, hg_product *product, hg_error *error);
