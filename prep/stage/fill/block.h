// The unit of work: a square of cells, filled inside a window that adds a halo.
#pragma once

#include "common/raster/block_size.h"
#include "common/raster/raster.h"

enum {
    HG_HALO = 32,
    HG_WINDOW = HG_BLOCK + 2 * HG_HALO,
    HG_BLOCK_CELLS = HG_BLOCK * HG_BLOCK,
    HG_WINDOW_CELLS = HG_WINDOW * HG_WINDOW,
};

typedef struct {
    int x, y;
} hg_block_id;

static inline hg_rect hg_block_rect(hg_block_id block) {
    return (hg_rect){block.x * HG_BLOCK, block.y * HG_BLOCK, HG_BLOCK, HG_BLOCK};
}

static inline hg_block_id hg_block_of(hg_rect whole_block) {
    return (hg_block_id){whole_block.x / HG_BLOCK, whole_block.y / HG_BLOCK};
}

/// In blocks.
static inline hg_rect hg_blocks_around(hg_block_id block, int reach) {
    return hg_rect_grown((hg_rect){block.x, block.y, 1, 1}, reach);
}

static inline hg_rect hg_window_rect(hg_block_id block) {
    return hg_rect_grown(hg_block_rect(block), HG_HALO);
}

/// The place in a window of cell (x, y) of its block.
static inline size_t hg_window_at(int x, int y) {
    return hg_at(x + HG_HALO, y + HG_HALO, HG_WINDOW);
}
