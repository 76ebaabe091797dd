// The highest sample in nodes of 2, 4, ... 128 bilinear cells, and the lowest in the largest.
// Bilinear cell i lies between samples i - 1 and i, so a map has one more than it has samples.
#pragma once

#include "viewer/terrain/field.h"

enum { HG_MAXIMA_LEVELS = 7, HG_LARGEST_NODE = 1 << HG_MAXIMA_LEVELS };

typedef struct {
    int width, height; ///< of the image that holds the levels side by side, finest first
    uint16_t *highest;
    int columns, rows; ///< of largest nodes
    uint16_t *lowest;
} hg_maxima;

hg_maxima hg_maxima_build(const hg_field *field);
void hg_maxima_free(hg_maxima *maxima);

/// `level` 1 has nodes of 2 cells.
uint16_t hg_maxima_highest(const hg_maxima *maxima, int level, int x, int y);
