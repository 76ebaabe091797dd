// The style `model` of one tile: floors, facets, cuts and crowns, packed for shaders/cell.glsl.
// docs/model.md has the method, and viewer/web has the same steps in JavaScript.
#pragma once

#include "viewer/model/site.h"

enum { HG_MODEL_WORDS = 4 };

typedef struct {
    const uint16_t *samples; ///< HG_SITE_CELLS of these two
    const uint8_t *kinds;
    hg_rect map; ///< in the cells of the site
    int level;
    double cell_m; ///< of that level
    double min_m, range_m;
    bool is_above_ground;
} hg_model_input;

typedef struct {
    uint32_t (*cells)[HG_MODEL_WORDS]; ///< of the tile
    uint16_t *peaks; ///< of the tile: nothing in a cell is higher than this sample
    uint16_t *tops;  ///< of the site: the sample of what is highest at each centre
} hg_model_output;

void hg_build_model(const hg_model_input *input, const hg_model_output *output);
