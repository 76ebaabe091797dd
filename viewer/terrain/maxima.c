#include "viewer/terrain/maxima.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>

static size_t place_of(const hg_maxima *maxima, int level, int x, int y) {
    return hg_at(maxima->width - (maxima->width >> (level - 1)) + x, y, maxima->width);
}

uint16_t hg_maxima_highest(const hg_maxima *maxima, int level, int x, int y) {
    return maxima->highest[place_of(maxima, level, x, y)];
}

static inline uint16_t higher(uint16_t a, uint16_t b) {
    return a > b ? a : b;
}

static const uint16_t *clamped_row(const hg_field *field, int y) {
    return field->samples +
           hg_at(0, hg_clamp(y, 0, field->sidecar.height - 1), field->sidecar.width);
}

/// Two cells touch three samples.
HG_VECTORIZED static void build_finest_row(const hg_field *field, int y, size_t count,
                                           uint16_t *restrict columns, uint16_t *restrict nodes) {
    const size_t width = (size_t)field->sidecar.width;
    const uint16_t *rows[] = {clamped_row(field, 2 * y - 1), clamped_row(field, 2 * y),
                              clamped_row(field, 2 * y + 1)};
    for (size_t x = 0; x < width; x++) {
        columns[x + 1] = higher(higher(rows[0][x], rows[1][x]), rows[2][x]);
    }
    columns[0] = columns[1];
    for (size_t x = width; x < 2 * count; x++) {
        columns[x + 1] = columns[width];
    }
    for (size_t x = 0; x < count; x++) {
        nodes[x] = higher(higher(columns[2 * x], columns[2 * x + 1]), columns[2 * x + 2]);
    }
}

HG_VECTORIZED static uint16_t lowest_in(const hg_field *field, int column, int row) {
    const int from = hg_max(column * HG_LARGEST_NODE - 1, 0);
    const int to = hg_min((column + 1) * HG_LARGEST_NODE, field->sidecar.width);
    uint16_t lowest = UINT16_MAX;
    for (int y = row * HG_LARGEST_NODE - 1; y < (row + 1) * HG_LARGEST_NODE; y++) {
        const uint16_t *samples = clamped_row(field, y);
        for (int x = from; x < to; x++) {
            lowest = samples[x] < lowest ? samples[x] : lowest;
        }
    }
    return lowest;
}

static void build_band(const hg_field *field, const hg_maxima *maxima, int row) {
    uint16_t *columns = hg_alloc((size_t)maxima->width + 1, sizeof *columns);
    for (int level = 1; level <= HG_MAXIMA_LEVELS; level++) {
        const int rows = HG_LARGEST_NODE >> level;
        const size_t count = (size_t)(maxima->width >> level);
        for (int y = row * rows; y < (row + 1) * rows; y++) {
            uint16_t *nodes = maxima->highest + place_of(maxima, level, 0, y);
            if (level == 1) {
                build_finest_row(field, y, count, columns, nodes);
                continue;
            }
            const uint16_t *upper = maxima->highest + place_of(maxima, level - 1, 0, 2 * y);
            const uint16_t *lower = upper + maxima->width;
            for (size_t x = 0; x < count; x++) {
                nodes[x] = higher(higher(upper[2 * x], upper[2 * x + 1]),
                                  higher(lower[2 * x], lower[2 * x + 1]));
            }
        }
    }
    free(columns);
    for (int column = 0; column < maxima->columns; column++) {
        maxima->lowest[hg_at(column, row, maxima->columns)] = lowest_in(field, column, row);
    }
}

hg_maxima hg_maxima_build(const hg_field *field) {
    hg_maxima maxima = {.columns = field->sidecar.width / HG_LARGEST_NODE + 1,
                        .rows = field->sidecar.height / HG_LARGEST_NODE + 1};
    maxima.width = maxima.columns * HG_LARGEST_NODE;
    maxima.height = maxima.rows * HG_LARGEST_NODE / 2;
    maxima.highest = hg_alloc_zero(hg_at(0, maxima.height, maxima.width), sizeof(uint16_t));
    maxima.lowest = hg_alloc(hg_at(0, maxima.rows, maxima.columns), sizeof(uint16_t));
#pragma omp parallel for
    for (int row = 0; row < maxima.rows; row++) {
        build_band(field, &maxima, row);
    }
    return maxima;
}

void hg_maxima_free(hg_maxima *maxima) {
    free(maxima->highest);
    free(maxima->lowest);
    *maxima = (hg_maxima){0};
}
