// The highest sample in nodes of 2, 4, ... 128 bilinear cells, and the lowest in the largest.
// Bilinear cell i lies between samples i - 1 and i, so a map has one more than it has samples.
#pragma once

#include "viewer/terrain/field.h"

enum { HG_PYRAMID_LEVELS = 7, HG_LARGEST_NODE = 1 << HG_PYRAMID_LEVELS };

typedef struct {
    int width, height; ///< of the image that holds the levels side by side, finest first
    uint16_t *highest;
    int columns, rows; ///< of largest nodes
    uint16_t *lowest;
} hg_pyramid;

hg_pyramid hg_pyramid_build(const hg_field *field);
void hg_pyramid_free(hg_pyramid *pyramid);

/// `level` 1 has nodes of 2 cells.
uint16_t hg_pyramid_highest(const hg_pyramid *pyramid, int level, int x, int y);
