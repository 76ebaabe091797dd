// What a text grid says of itself, before its heights are read.
#pragma once

#include <stdbool.h>

typedef struct {
    int width, height;
    double affine[6]; ///< north row first
    bool has_nodata;
    double nodata;
    double scale; ///< 1, unless the header has a multiplier
} hg_grid_shape;
