// The tiles around one tile, and the cells that they give at its level. Where that level is not at
// hand a coarser one is enlarged, so a tile and its neighbour see the same ground between them.
#pragma once

#include "viewer/terrain/tile_samples.h"

typedef struct {
    const hg_pyramid *pyramid;
    int count;
    hg_tile_samples **items; ///< borrowed; in any order
} hg_neighbours;

/// Part of a row or a column of a level. It may pass the map's edge, where the last cell repeats.
typedef struct {
    int level;
    bool is_column;
    int at;          ///< which row or column
    int from, count; ///< along it
} hg_cell_line;

/// `kinds` may be NULL.
void hg_read_cell_line(const hg_neighbours *neighbours, hg_cell_line line, uint16_t *samples,
                       uint8_t *kinds);

typedef struct {
    int finest_level;
    uint16_t highest;
} hg_line_sources;

/// Of the tiles that lines through these cells of that level would read.
hg_line_sources hg_sources_of(const hg_neighbours *neighbours, int level, hg_rect cells);
