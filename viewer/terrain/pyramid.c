#include "viewer/terrain/pyramid.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>

static size_t place_of(const hg_pyramid *pyramid, int level, int x, int y) {
    return hg_at(pyramid->width - (pyramid->width >> (level - 1)) + x, y, pyramid->width);
}

uint16_t hg_pyramid_highest(const hg_pyramid *pyramid, int level, int x, int y) {
    return pyramid->highest[place_of(pyramid, level, x, y)];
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

static void build_band(const hg_field *field, const hg_pyramid *pyramid, int row) {
    uint16_t *columns = hg_alloc((size_t)pyramid->width + 1, sizeof *columns);
    for (int level = 1; level <= HG_PYRAMID_LEVELS; level++) {
        const int rows = HG_LARGEST_NODE >> level;
        const size_t count = (size_t)(pyramid->width >> level);
        for (int y = row * rows; y < (row + 1) * rows; y++) {
            uint16_t *nodes = pyramid->highest + place_of(pyramid, level, 0, y);
            if (level == 1) {
                build_finest_row(field, y, count, columns, nodes);
                continue;
            }
            const uint16_t *upper = pyramid->highest + place_of(pyramid, level - 1, 0, 2 * y);
            const uint16_t *lower = upper + pyramid->width;
            for (size_t x = 0; x < count; x++) {
                nodes[x] = higher(higher(upper[2 * x], upper[2 * x + 1]),
                                  higher(lower[2 * x], lower[2 * x + 1]));
            }
        }
    }
    free(columns);
    for (int column = 0; column < pyramid->columns; column++) {
        pyramid->lowest[hg_at(column, row, pyramid->columns)] = lowest_in(field, column, row);
    }
}

hg_pyramid hg_pyramid_build(const hg_field *field) {
    hg_pyramid pyramid = {.columns = field->sidecar.width / HG_LARGEST_NODE + 1,
                          .rows = field->sidecar.height / HG_LARGEST_NODE + 1};
    pyramid.width = pyramid.columns * HG_LARGEST_NODE;
    pyramid.height = pyramid.rows * HG_LARGEST_NODE / 2;
    pyramid.highest = hg_alloc_zero(hg_at(0, pyramid.height, pyramid.width), sizeof(uint16_t));
    pyramid.lowest = hg_alloc(hg_at(0, pyramid.rows, pyramid.columns), sizeof(uint16_t));
#pragma omp parallel for
    for (int row = 0; row < pyramid.rows; row++) {
        build_band(field, &pyramid, row);
    }
    return pyramid;
}

void hg_pyramid_free(hg_pyramid *pyramid) {
    free(pyramid->highest);
    free(pyramid->lowest);
    *pyramid = (hg_pyramid){0};
}
