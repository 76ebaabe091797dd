// All that comes before the tiles of a cloud-optimized GeoTIFF of float32. GDAL words the CRS, but
// its own writer would take longer than all the rest of a job.
#pragma once

#include "prep/write/product.h"

enum { HG_COG_TILE = 512, HG_MOST_COG_LEVELS = 16 };

typedef struct {
    int width, height;
    size_t tile_count;
    uint64_t *offsets, *sizes; ///< by tile
} hg_cog_level;

typedef struct {
    hg_cog_level levels[HG_MOST_COG_LEVELS]; ///< the finest first
    int level_count;
    bool is_big;    ///< a BigTIFF
    uint8_t *model; ///< a TIFF of one cell by GDAL, with the tags that say what and where it is
} hg_cog;

/// Release it whether or not this succeeds. On failure, see hg_gdal_message.
bool hg_plan_cog(const hg_product *product, hg_cog *cog);
void hg_cog_free(hg_cog *cog);

/// Its size does not depend on the tiles' offsets and sizes. The caller frees it.
uint8_t *hg_cog_header(const hg_cog *cog, size_t *size);
