#include "prep/stage/despike.h"

#include "common/base/memory.h"

#include <stdlib.h>

#define SLOPE_ALLOWED 2.0F // between neighbours, besides what stands
#define BUMP_M 5.0F        // on or in a terrain
#define MAST_M 70.0F
#define PIT_M 10.0F
#define CLOUD_M 400.0F
#define CLEARING_SHARE 0.02F // a pit with this much of its surroundings as low is a gap in a canopy
enum { NEAR = 2, FEW = 3, CLOUD_REACH = 4, CLOUD_CELLS = 16, CLEARING_REACH = 16 };

/// True when fewer than `company` of the cells around (x, y), and at most half of them, come
/// within `jump_m` of it. A negative jump looks at a pit.
static bool stands_alone(const hg_cells *window, int x, int y, int reach, float jump_m,
                         int company) {
    const float height_m = window->heights_m[hg_rect_at(window->rect, x, y)];
    int near = 0;
    int far = 0;
    for (int j = y - reach; j <= y + reach && near <= company; j++) {
        const float *row_m = window->heights_m + hg_rect_at(window->rect, x - reach, j);
        for (int i = 0; i <= 2 * reach; i++) {
            const bool is_far = (height_m - row_m[i]) / jump_m > 1;
            near += hg_is_measured(row_m[i]) && !is_far;
            far += hg_is_measured(row_m[i]) && is_far;
        }
    }
    return near <= company && far > near; // the cell itself is near
}

static bool is_spike(const hg_cells *window, int x, int y, hg_despike_settings s) {
    const float slope_m = SLOPE_ALLOWED * s.cell_m * (float)s.spread;
    const int area = s.spread * s.spread;
    const int near = NEAR * s.spread;
    const int clearing = CLEARING_REACH * s.spread;
    for (int sign = -1; sign <= 1; sign += 2) {
        const float standing_m = sign > 0 ? MAST_M : PIT_M;
        const float jump_m = (float)sign * (slope_m + (s.is_terrain ? BUMP_M : standing_m));
        if (stands_alone(window, x, y, CLOUD_REACH * s.spread,
                         (float)sign * (CLOUD_M + CLOUD_REACH * slope_m), CLOUD_CELLS * area) ||
            (stands_alone(window, x, y, near, jump_m, FEW * area) &&
             (s.is_terrain || sign > 0 || s.cell_m > PIT_M ||
              stands_alone(window, x, y, clearing, jump_m,
                           (int)(CLEARING_SHARE * 4 * (float)(clearing * clearing)))))) {
            return true;
        }
    }
    return false;
}

/// Flags the cells with a jump nearby. Most have none.
HG_VECTORIZED static void flag_rough(const float *restrict row_m, int count, int stride, int step,
                                     float jump_m, uint8_t *restrict is_rough) {
    for (int x = 0; x < count; x++) {
        const float *at_m = row_m + x;
        const ptrdiff_t down = (ptrdiff_t)step * stride;
        const int level =
            (fabsf(at_m[-step] - *at_m) < jump_m) + (fabsf(at_m[step] - *at_m) < jump_m) +
            (fabsf(at_m[-down] - *at_m) < jump_m) + (fabsf(at_m[down] - *at_m) < jump_m);
        is_rough[x] = hg_is_measured(*at_m) & (level < 3);
    }
}

static bool read_despiked(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_despike_settings settings = *(const hg_despike_settings *)raster->settings;
    const hg_rect rect = cells->rect;
    hg_cells *window =
        hg_cells_create(hg_rect_grown(rect, CLEARING_REACH * settings.spread), hg_bands_of(cells));
    const bool ok = hg_raster_read(raster->inputs[0], window, error);
    hg_cells_copy(window, cells);
    uint8_t *is_rough = hg_alloc((size_t)rect.width, 1);
    for (int y = rect.y; ok && y < rect.y + rect.height; y++) {
        flag_rough(window->heights_m + hg_rect_at(window->rect, rect.x, y), rect.width,
                   window->rect.width, CLOUD_REACH * settings.spread, BUMP_M, is_rough);
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            if (is_rough[x - rect.x] && is_spike(window, x, y, settings)) {
                cells->heights_m[hg_rect_at(rect, x, y)] = NAN;
            }
        }
    }
    free(is_rough);
    free(window);
    return ok;
}

hg_raster *hg_despike(hg_raster *input, hg_despike_settings settings) {
    static const hg_stage stage = {"despike", read_despiked, hg_touches_first_input};
    return hg_raster_create(&stage, input, &settings, sizeof settings);
}
