#include "prep/stage/fill/trend.h"

#include "common/base/memory.h"
#include "common/raster/cells.h"

#include <stdlib.h>

typedef struct {
    float x, y, z;
} point;

/// The measurements, in cells from the first cell's centre. The caller frees them.
static point *collect(const hg_level *level, int *count) {
    point *points = hg_alloc(hg_at(0, level->size, level->size), sizeof *points);
    *count = 0;
    for (int y = 0; y < level->size; y++) {
        for (int x = 0; x < level->size; x++) {
            const size_t i = hg_at(x, y, level->size);
            if (hg_is_measured(level->heights_m[i])) {
                points[(*count)++] = (point){(float)x + level->offset_x[i],
                                             (float)y + level->offset_y[i], level->heights_m[i]};
            }
        }
    }
    return points;
}

void hg_trend_fit_plane(const hg_level *level, int size, float *trend_m) {
    int count = 0;
    point *points = collect(level, &count);
    double mean[3] = {0};
    for (int i = 0; i < count; i++) {
        mean[0] += (double)points[i].x;
        mean[1] += (double)points[i].y;
        mean[2] += (double)points[i].z;
    }
    for (int axis = 0; axis < 3; axis++) {
        mean[axis] /= count;
    }
    const double ridge = 1e-6 * count; // settles points that lie on one line
    double xx = ridge, yy = ridge, xy = 0, xz = 0, yz = 0, zz = 1e-12;
    for (int i = 0; i < count; i++) {
        const double x = (double)points[i].x - mean[0];
        const double y = (double)points[i].y - mean[1];
        const double z = (double)points[i].z - mean[2];
        xx += x * x;
        yy += y * y;
        xy += x * y;
        xz += x * z;
        yz += y * z;
        zz += z * z;
    }
    free(points);
    const double slope_x = (xz * yy - yz * xy) / (xx * yy - xy * xy);
    const double slope_y = (yz * xx - xz * xy) / (xx * yy - xy * xy);
    const double explained = (slope_x * xz + slope_y * yz) / zz;
    const double trust = count > 3 ? (double)hg_smoothstep(0.9F, 0.99F, (float)explained) : 0;
    const double scale = (double)level->size / size;
    for (int y = 0; y < size; y++) {
        for (int x = 0; x < size; x++) {
            const double rise = slope_x * ((x + 0.5) * scale - 0.5 - mean[0]) +
                                slope_y * ((y + 0.5) * scale - 0.5 - mean[1]);
            trend_m[hg_at(x, y, size)] = (float)(mean[2] + trust * rise);
        }
    }
}

/// Bilinear, and carried on straight past the edge.
static float sample(const float *values, int size, float x, float y) {
    const int column = hg_clamp((int)floorf(x), 0, size - 2);
    const int row = hg_clamp((int)floorf(y), 0, size - 2);
    const float *upper = values + hg_at(column, row, size);
    const float *lower = upper + size;
    const float across = x - (float)column;
    return hg_mixf(hg_mixf(upper[0], upper[1], across), hg_mixf(lower[0], lower[1], across),
                   y - (float)row);
}

void hg_trend_bend(const hg_level *level, bool is_trusted, float *trend_m) {
    int count = 0;
    point *misses = collect(level, &count);
    for (int i = 0; i < count; i++) {
        misses[i].z -= sample(trend_m, level->size, misses[i].x, misses[i].y);
    }
    for (int y = 0; y < level->size; y++) {
        for (int x = 0; x < level->size; x++) {
            float sum = 0;
            float weights = is_trusted ? 0.25F : 1e-12F;
            for (int i = 0; i < count; i++) {
                const float east = misses[i].x - (float)x;
                const float south = misses[i].y - (float)y;
                const float squared = east * east + south * south + 0.05F;
                const float weight = 1 / (squared * squared);
                sum += weight * misses[i].z;
                weights += weight;
            }
            trend_m[hg_at(x, y, level->size)] += sum / weights;
        }
    }
    free(misses);
}
