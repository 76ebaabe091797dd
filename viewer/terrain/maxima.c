#include "viewer/terrain/maxima.h"

#include <string.h>

enum { LEVELS = 9 };
_Static_assert(1 << LEVELS == HG_TILE, "the last node is the tile");

static size_t place_of(int level, int x, int y) {
    return hg_at(HG_TILE - (HG_TILE >> (level - 1)) + x, y, HG_TILE);
}

static inline uint16_t higher(uint16_t a, uint16_t b) {
    return a > b ? a : b;
}

/// Two cells reach halfway to the samples on both sides.
static inline uint16_t top_of(uint16_t before, uint16_t first, uint16_t second, uint16_t after) {
    return higher(higher((uint16_t)((before + first + 1) / 2), first),
                  higher(second, (uint16_t)((second + after + 1) / 2)));
}

HG_VECTORIZED static void make_finest_row(const uint16_t *restrict samples,
                                          uint16_t *restrict nodes) {
    uint16_t columns[HG_TILE + 2];
    for (int x = -1; x <= HG_TILE; x++) {
        columns[x + 1] = top_of(samples[hg_window_at(x, -1)], samples[x],
                                samples[hg_window_at(x, 1)], samples[hg_window_at(x, 2)]);
    }
    for (size_t x = 0; x < HG_TILE / 2; x++) {
        nodes[x] =
            top_of(columns[2 * x], columns[2 * x + 1], columns[2 * x + 2], columns[2 * x + 3]);
    }
}

static void halve_rows(const uint16_t *upper, size_t count, uint16_t *nodes) {
    const uint16_t *lower = upper + HG_TILE;
    for (size_t x = 0; x < count; x++) {
        nodes[x] =
            higher(higher(upper[2 * x], upper[2 * x + 1]), higher(lower[2 * x], lower[2 * x + 1]));
    }
}

void hg_make_maxima(const hg_plane_input *input, void *texels) {
    uint16_t *maxima = memset(texels, 0, hg_at(0, HG_TILE / 2, HG_TILE) * sizeof *maxima);
    for (int y = 0; y < HG_TILE / 2; y++) {
        if (input->peaks) {
            halve_rows(input->peaks + hg_at(0, 2 * y, HG_TILE), HG_TILE / 2,
                       maxima + place_of(1, 0, y));
        } else {
            make_finest_row(input->samples + hg_window_at(0, 2 * y), maxima + place_of(1, 0, y));
        }
    }
    for (int level = 2; level <= LEVELS; level++) {
        for (int y = 0; y < HG_TILE >> level; y++) {
            halve_rows(maxima + place_of(level - 1, 0, 2 * y), (size_t)HG_TILE >> level,
                       maxima + place_of(level, 0, y));
        }
    }
}

HG_VECTORIZED static uint16_t lowest_in(const uint16_t *samples) {
    uint16_t lowest = UINT16_MAX;
    for (int y = -1; y <= HG_BLOCK; y++) {
        for (int x = -1; x <= HG_BLOCK; x++) {
            const uint16_t sample = samples[hg_window_at(x, y)];
            lowest = sample < lowest ? sample : lowest;
        }
    }
    return lowest;
}

static float mean_top(const uint16_t *maxima, int level, int column, int row) {
    const int side = HG_BLOCK >> level;
    uint32_t sum = 0;
    for (int y = row * side; y < (row + 1) * side; y++) {
        for (int x = column * side; x < (column + 1) * side; x++) {
            sum += maxima[place_of(level, x, y)];
        }
    }
    return (float)sum / (float)(side * side);
}

hg_tile_bounds hg_measure_blocks(const hg_plane_input *input, const uint16_t *maxima) {
    hg_tile_bounds bounds = {0};
    for (int row = 0; row < HG_BLOCKS; row++) {
        for (int column = 0; column < HG_BLOCKS; column++) {
            hg_block_bounds *block = &bounds.blocks[row][column];
            block->lowest =
                input->peaks ? 0 : // the model has ground under what hides it
                    lowest_in(input->samples + hg_window_at(column * HG_BLOCK, row * HG_BLOCK));
            block->highest = maxima[place_of(HG_BLOCK_LEVEL, column, row)];
            for (int level = HG_FINEST_HULL_LEVEL; level <= HG_BLOCK_LEVEL; level++) {
                block->mean_top[level] = mean_top(maxima, level, column, row);
            }
        }
    }
    return bounds;
}
