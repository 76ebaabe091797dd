#include "prep/write/mesh/zones.h"

#include "common/base/memory.h"
#include "prep/write/mesh/scan.h"

#include <stdlib.h>

#define LEAST_WALL_SLOPE 0.5F
enum { OUTSIDE_BIT = 1 << HG_CLASS_NONE };

/// The higher of two cells overrules the other; on the level, the later class does.
HG_VECTORIZED static void accept_from(const hg_zones *zones, size_t first, size_t neighbour,
                                      int count) {
    const float step_m = LEAST_WALL_SLOPE * zones->cell_m;
    const float *own_m = zones->heights_m + first;
    const float *other_m = zones->heights_m + neighbour;
    const uint8_t *own = zones->classes + first;
    const uint8_t *other = zones->classes + neighbour;
    uint8_t *accepted = zones->accepted + first;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float rise_m = other_m[i] - own_m[i];
        const unsigned overrules = (rise_m > step_m) | ((rise_m >= -step_m) & (other[i] > own[i]));
        accepted[i] |= (uint8_t)(overrules << other[i]);
    }
}

void hg_find_accepted(hg_zones *zones) {
    const int width = zones->width;
    zones->accepted = hg_alloc_zero(hg_at(0, zones->height, width) + HG_SCAN_LANES, 1);
#pragma omp parallel for
    for (int y = 0; y < zones->height; y++) {
        for (int row = hg_max(y - 1, 0); row <= hg_min(y + 1, zones->height - 1); row++) {
            accept_from(zones, hg_at(1, y, width), hg_at(0, row, width), width - 1);
            accept_from(zones, hg_at(0, y, width), hg_at(0, row, width), width);
            accept_from(zones, hg_at(0, y, width), hg_at(1, row, width), width - 1);
        }
        uint8_t *accepted = zones->accepted + hg_at(0, y, width);
        const uint8_t *classes = zones->classes + hg_at(0, y, width);
        for (int x = 0; x < width; x++) {
            const int others = classes[x] == HG_CLASS_NONE ? 0 : accepted[x] & ~OUTSIDE_BIT;
            accepted[x] = (uint8_t)(others | 1 << classes[x]);
        }
    }
}

void hg_zones_free(hg_zones *zones) {
    free(zones->accepted);
    free(zones->depths);
    *zones = (hg_zones){0};
}
