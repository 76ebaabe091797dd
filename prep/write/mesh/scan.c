#include "prep/write/mesh/scan.h"

#include "common/base/numeric.h"

#include <string.h>

typedef int32_t ints __attribute__((vector_size(HG_SCAN_LANES * sizeof(int32_t))));
typedef float floats __attribute__((vector_size(HG_SCAN_LANES * sizeof(float))));

HG_VECTORIZED float hg_scan_triangle(const hg_patch_heights *patch, const hg_point corners[3],
                                     int margin, hg_point *worst) {
    const hg_point *p = corners;
    const int area = (int)hg_turn(p[0], p[1], p[2]);
    if (area == 1) { // the least triangle holds only its corners
        return 0;
    }
    const int left = hg_max(margin, hg_min(p[0].x, hg_min(p[1].x, p[2].x)));
    const int right = hg_min(patch->last.x - margin, hg_max(p[0].x, hg_max(p[1].x, p[2].x)));
    const int top = hg_max(margin, hg_min(p[0].y, hg_min(p[1].y, p[2].y)));
    const int bottom = hg_min(patch->last.y - margin, hg_max(p[0].y, hg_max(p[1].y, p[2].y)));
    int weights[3]; // of the corners, times the area, at the row's left end
    int across[3];
    int down[3];
    float corners_m[3];
    for (int i = 0; i < 3; i++) {
        const hg_point from = p[(i + 1) % 3];
        const hg_point to = p[(i + 2) % 3];
        weights[i] = (int)hg_turn(from, to, (hg_point){(uint16_t)left, (uint16_t)top});
        across[i] = from.y - to.y;
        down[i] = to.x - from.x;
        corners_m[i] = patch->heights_m[hg_at(p[i].x, p[i].y, patch->stride)];
    }
    const float first_share_m = (corners_m[0] - corners_m[2]) / (float)area;
    const float second_share_m = (corners_m[1] - corners_m[2]) / (float)area;
    const ints lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    // Floats that are not negative sort as their bits do.
    ints worst_bits = {0};
    ints worst_cells = {0};
    for (int y = top; y <= bottom; y++) {
        int row[2] = {left, right};
        for (int i = 0; right - left >= 4 * HG_SCAN_LANES && i < 3; i++) {
            hg_clip_row(weights[i], across[i], left, row);
        }
        for (int x = row[0]; x <= row[1]; x += HG_SCAN_LANES) {
            floats heights_m;
            memcpy(&heights_m, patch->heights_m + hg_at(x, y, patch->stride), sizeof heights_m);
            const ints a = weights[0] + across[0] * (x - left) + across[0] * lanes;
            const ints b = weights[1] + across[1] * (x - left) + across[1] * lanes;
            const ints c = area - a - b;
            const floats miss_m = __builtin_convertvector(a, floats) * first_share_m +
                                  __builtin_convertvector(b, floats) * second_share_m -
                                  (heights_m - corners_m[2]);
            const ints counts =
                ((a | b | c | (row[1] - x - lanes)) >= 0) & (a != area) & (b != area);
            const ints bits = (ints)miss_m & INT32_MAX & counts;
            const ints is_worse = bits > worst_bits;
            worst_bits = (bits & is_worse) | (worst_bits & ~is_worse);
            worst_cells = (((y << 16 | x) + lanes) & is_worse) | (worst_cells & ~is_worse);
        }
        for (int i = 0; i < 3; i++) {
            weights[i] += down[i];
        }
    }
    uint64_t best = 0;
    for (int i = 0; i < HG_SCAN_LANES; i++) {
        const uint64_t entry = (uint64_t)worst_bits[i] << 32 | (uint32_t)worst_cells[i];
        best = entry > best ? entry : best;
    }
    *worst = (hg_point){(uint16_t)best, (uint16_t)(best >> 16)};
    const uint32_t bits = (uint32_t)(best >> 32);
    float error_m = 0;
    memcpy(&error_m, &bits, sizeof error_m);
    return error_m;
}
