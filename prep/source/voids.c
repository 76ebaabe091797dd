#include "prep/source/voids.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

#define DEEPEST_PIT_M 90.0F    // with upright walls and a floor that is level to the last bit
#define TALLEST_TOWER_M 900.0F // likewise
#define STEEPEST_SLOPE 3.0F
#define WIDEST_JUMP_M 3000.0F
#define LOWEST_WATER_M (-500.0F)
#define LOWEST_SEA_M (-20.0F) // a sea that was flattened, at any tide and datum
#define RINGING_SHARE 0.02F   // of a step, a cubic kernel overshoots by more than this
#define HIGHEST_WATER_M 9000.0F
#define HIGHEST_SEA_CLIFF_M 1000.0F
#define BLEND_PER_RELIEF 3.0F
#define OVERSHOT_SHARE 0.7F // no kernel goes further past a void than this leaves of it
#define STRAY_ZERO_M 20.0F
#define ROUGHNESS_M 1.0F
#define HIGHEST_WALL_M 20.0F // a higher step between cells may be the foot of a blend
enum { KERNEL_REACH = 3, BLEND_WIDTH = 8 }; ///< the widest usual kernel is Lanczos's
enum { LEAST_LEVEL_CELLS = 256 };
enum { FEW_CELLS_IN = 10 };                      ///< one in so many
enum { LEAST_VOID_CELLS = 4, SPIKE_STEPS = 32 }; ///< fewer steps are left to --despike

HG_VECTORIZED hg_extremes hg_find_extremes(const hg_tile *tile) {
    const float *heights_m = tile->heights_m;
    const size_t count = hg_at(0, tile->height, tile->width);
    float low_m = INFINITY;
    float high_m = -INFINITY;
#pragma omp simd reduction(min : low_m) reduction(max : high_m)
    for (size_t i = 0; i < count; i++) {
        const bool is_measured = hg_is_measured(heights_m[i]);
        low_m = hg_minf(is_measured ? heights_m[i] : INFINITY, low_m);
        high_m = hg_maxf(is_measured ? heights_m[i] : -INFINITY, high_m);
    }
    return (hg_extremes){low_m, high_m};
}

bool hg_may_hold_voids(hg_extremes extremes) {
    return extremes.high_m - extremes.low_m > DEEPEST_PIT_M;
}

static bool is_no_water_level(float height_m) {
    return height_m < LOWEST_WATER_M || height_m > HIGHEST_WATER_M;
}

/// How far real ground can fall or rise within a kernel's reach.
static float widest_jump_m(const hg_tile *tile, bool is_down) {
    const float slope_m = STEEPEST_SLOPE * (KERNEL_REACH + 1) * tile->cell_m;
    return hg_clampf(slope_m, is_down ? DEEPEST_PIT_M : TALLEST_TOWER_M, WIDEST_JUMP_M);
}

/// Flags the cells that a kernel can reach from `value_m`, a hole or past the tile's edge, and
/// those at a high step. The caller frees them.
HG_VECTORIZED static uint8_t *flag_fringe(const hg_tile *tile, float value_m) {
    const size_t width = (size_t)tile->width;
    const size_t count = width * (size_t)tile->height;
    const size_t margin = KERNEL_REACH * (width + 1);
    uint8_t *flags = hg_alloc(2, count + 2 * margin);
    uint8_t *seeds = memset(flags + count, true, count + 2 * margin);
    const float *heights_m = tile->heights_m;
    for (size_t i = 0; i < count; i++) {
        seeds[margin + i] = (heights_m[i] == value_m) | !hg_is_measured(heights_m[i]);
    }
    for (size_t row = 0; row < count; row += width) {
        seeds[margin + row] = seeds[margin + row + width - 1] = true;
    }
    for (size_t step = 1, pass = 0; pass < 2; step = width, pass++) {
        memset(flags, false, count);
        for (size_t k = 0; k <= (size_t)2 * KERNEL_REACH; k++) {
            const uint8_t *shifted = seeds + margin - KERNEL_REACH * step + k * step;
            for (size_t i = 0; i < count; i++) {
                flags[i] |= shifted[i];
            }
        }
        memcpy(seeds + margin, flags, count);
    }
    const float step_m = HIGHEST_WALL_M + STEEPEST_SLOPE * tile->cell_m;
    const size_t neighbours[] = {1, width - 1, width, width + 1};
    for (size_t k = 0; k < HG_COUNT(neighbours); k++) {
        for (size_t i = 0; i + neighbours[k] < count; i++) {
            const bool is_step = fabsf(heights_m[i] - heights_m[i + neighbours[k]]) > step_m;
            flags[i] |= is_step;
            flags[i + neighbours[k]] |= is_step;
        }
    }
    return flags;
}

/// Of the cells in `rect` that are not flagged.
static hg_extremes find_clean(const hg_tile *tile, const uint8_t *flags, hg_rect rect) {
    hg_extremes clean = {INFINITY, -INFINITY};
    rect = hg_rect_intersection(rect, (hg_rect){0, 0, tile->width, tile->height});
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        for (size_t i = hg_at(rect.x, y, tile->width);
             i < hg_at(rect.x + rect.width, y, tile->width); i++) {
            const float height_m = flags[i] ? NAN : tile->heights_m[i];
            clean = (hg_extremes){hg_minf(height_m, clean.low_m), hg_maxf(height_m, clean.high_m)};
        }
    }
    return clean;
}

/// The cells that a void cannot have touched. Without any, the one that is furthest from it.
static hg_extremes find_body(const hg_tile *tile, const uint8_t *flags, hg_extremes all,
                             bool is_down, bool *is_sure) {
    const hg_extremes clean = find_clean(tile, flags, (hg_rect){0, 0, tile->width, tile->height});
    const float far_m = is_down ? all.high_m : all.low_m;
    *is_sure = clean.low_m <= clean.high_m;
    return *is_sure ? clean : (hg_extremes){far_m, far_m};
}

HG_VECTORIZED static int count_value(const hg_tile *tile, float value_m, float *nearest_m) {
    const float *heights_m = tile->heights_m;
    const size_t count = hg_at(0, tile->height, tile->width);
    int equal = 0;
    float gap_m = INFINITY;
#pragma omp simd reduction(+ : equal) reduction(min : gap_m)
    for (size_t i = 0; i < count; i++) {
        const float distance_m = fabsf(heights_m[i] - value_m);
        equal += distance_m == 0;
        gap_m = hg_minf(distance_m > 0 ? distance_m : INFINITY, gap_m);
    }
    *nearest_m = gap_m;
    return equal;
}

/// The cells that have that low or high value, or 0 when it is no void.
static int count_void(const hg_tile *tile, hg_extremes all, float value_m, bool is_down) {
    const float jump_m = widest_jump_m(tile, is_down);
    if ((is_down && value_m >= LOWEST_SEA_M) ||
        all.high_m - all.low_m <= jump_m) { // water under a cliff
        return 0;
    }
    float gap_m = 0;
    const int count = count_value(tile, value_m, &gap_m);
    const bool is_extreme = value_m == (is_down ? all.low_m : all.high_m);
    gap_m = is_extreme ? gap_m : 0;
    if (gap_m <= jump_m && count >= LEAST_VOID_CELLS && is_no_water_level(value_m)) {
        uint8_t *flags = flag_fringe(tile, value_m); // blends may bridge the gap
        bool is_sure = false;
        const hg_extremes body = find_body(tile, flags, all, is_down, &is_sure);
        gap_m = is_down ? body.low_m - value_m : value_m - body.high_m;
        gap_m = is_sure || gap_m > WIDEST_JUMP_M ? gap_m : 0;
        free(flags);
    }
    return gap_m > jump_m ? count : 0;
}

/// A cubic kernel overshoots a void, which then shows as the furthest value that stays level.
HG_VECTORIZED static hg_extremes find_candidates(const hg_tile *tile, hg_extremes all) {
    const float *heights_m = tile->heights_m;
    const size_t count = hg_at(0, tile->height, tile->width);
    float low_m = INFINITY;
    float high_m = -INFINITY;
    if (is_no_water_level(all.low_m) || is_no_water_level(all.high_m)) {
#pragma omp simd reduction(min : low_m) reduction(max : high_m)
        for (size_t i = (size_t)tile->width; i < count - 1; i++) {
            const bool is_level = (heights_m[i] == heights_m[i + 1]) &
                                  (heights_m[i] == heights_m[i - (size_t)tile->width]);
            low_m = hg_minf(is_level ? heights_m[i] : INFINITY, low_m);
            high_m = hg_maxf(is_level ? heights_m[i] : -INFINITY, high_m);
        }
    }
    return (hg_extremes){
        low_m < LOWEST_WATER_M && low_m < OVERSHOT_SHARE * all.low_m ? low_m : all.low_m,
        high_m > HIGHEST_WATER_M && high_m > OVERSHOT_SHARE * all.high_m ? high_m : all.high_m};
}

float hg_find_void(const hg_tile *tile, hg_extremes all, bool *is_common) {
    const hg_extremes extremes = find_candidates(tile, all);
    const int lows = count_void(tile, all, extremes.low_m, true);
    const int highs = count_void(tile, all, extremes.high_m, false);
    // Level ground is as far from a void as that is from it. Land is never far below the sea.
    const bool is_high =
        highs > 0 && (lows == 0 ? extremes.low_m != 0 || is_no_water_level(extremes.high_m)
                                : extremes.high_m > hg_maxf(-extremes.low_m, HIGHEST_WATER_M));
    *is_common = (is_high ? highs : lows) >= LEAST_VOID_CELLS;
    if (is_high) {
        return extremes.high_m;
    }
    return lows > 0 ? extremes.low_m : NAN;
}

bool hg_has_stray_zeros(const hg_tile *tile, hg_extremes extremes) {
    const float jump_m = STRAY_ZERO_M + STEEPEST_SLOPE * tile->cell_m;
    const float undershoot = -extremes.low_m / extremes.high_m;
    const bool rings = undershoot > RINGING_SHARE && undershoot < 1 - OVERSHOT_SHARE;
    float gap_m = 0;
    if (extremes.high_m <= jump_m || (extremes.low_m != 0 && !rings) ||
        count_value(tile, 0, &gap_m) < LEAST_VOID_CELLS) {
        return false;
    }
    if (rings) {
        uint8_t *flags = flag_fringe(tile, 0);
        gap_m = find_clean(tile, flags, (hg_rect){0, 0, tile->width, tile->height}).low_m;
        free(flags);
    }
    return gap_m > jump_m && extremes.high_m > gap_m + ROUGHNESS_M;
}

HG_VECTORIZED float hg_find_jumps(const hg_tile *tile) {
    const float *heights_m = tile->heights_m;
    const size_t width = (size_t)tile->width;
    const float cliff_m = HIGHEST_SEA_CLIFF_M + STEEPEST_SLOPE * tile->cell_m;
    const float steep_m = HIGHEST_WALL_M / 2 + STEEPEST_SLOPE * tile->cell_m;
    int steps = 0, steeps = 0, cliffs = 0;
    float largest_m = 0;
    for (size_t row = width; row < width * (size_t)tile->height; row += width) {
#pragma omp simd reduction(+ : steps, steeps, cliffs) reduction(max : largest_m)
        for (size_t i = row + 1; i < row + width; i++) {
            const float step_m = hg_maxf(fabsf(heights_m[i] - heights_m[i - 1]),
                                         fabsf(heights_m[i] - heights_m[i - width]));
            steps += step_m >= 0;
            steeps += step_m > steep_m;
            cliffs += step_m > cliff_m;
            largest_m = hg_maxf(step_m, largest_m);
        }
    }
    return cliffs > SPIKE_STEPS || steeps > hg_max(SPIKE_STEPS, steps / 2) ? largest_m : 0;
}

bool hg_lies_beyond(const hg_tile *tile, float value_m, hg_extremes ground) {
    if (ground.low_m > ground.high_m) {
        return is_no_water_level(value_m) && tile->width * tile->height >= LEAST_LEVEL_CELLS;
    }
    // The search may have missed the slope down to a lake or a deep-sea plain.
    const float relief_m = ground.high_m - ground.low_m;
    return (value_m < LOWEST_SEA_M &&
            value_m < ground.low_m - relief_m - widest_jump_m(tile, true)) ||
           value_m > ground.high_m + relief_m + widest_jump_m(tile, false) ||
           (is_no_water_level(value_m) && !is_no_water_level(ground.low_m) &&
            ground.low_m > LOWEST_SEA_M);
}

HG_VECTORIZED void hg_clear_value(const hg_tile *tile, float value_m) {
    float *heights_m = tile->heights_m;
    const size_t count = hg_at(0, tile->height, tile->width);
    for (size_t i = 0; i < count; i++) {
        heights_m[i] = heights_m[i] == value_m ? NAN : heights_m[i];
    }
}

static bool is_beside_hole(const hg_tile *tile, int x, int y) {
    const hg_rect near = hg_rect_intersection(hg_rect_grown((hg_rect){x, y, 1, 1}, BLEND_WIDTH),
                                              (hg_rect){0, 0, tile->width, tile->height});
    bool is_found = false;
    for (int row = near.y; row < near.y + near.height; row++) {
        for (int column = near.x; column < near.x + near.width; column++) {
            is_found |= (bool)isnan(tile->heights_m[hg_at(column, row, tile->width)]);
        }
    }
    return is_found;
}

/// How far a cell of the fringe lies above or below the clean cells around it; 0 among them.
static float departure_m(const hg_tile *tile, const uint8_t *flags, hg_extremes body, int x,
                         int y) {
    const size_t i = hg_at(x, y, tile->width);
    if (!flags[i] || !hg_is_measured(tile->heights_m[i])) {
        return 0;
    }
    const hg_extremes near =
        find_clean(tile, flags, hg_rect_grown((hg_rect){x, y, 1, 1}, BLEND_WIDTH));
    const hg_extremes clean = near.low_m <= near.high_m ? near : body;
    return tile->heights_m[i] - hg_clampf(tile->heights_m[i], clean.low_m, clean.high_m);
}

bool hg_clear_blends(const hg_tile *tile, bool is_down) {
    const hg_extremes all = hg_find_extremes(tile);
    if (!(all.high_m - all.low_m > widest_jump_m(tile, is_down))) {
        return false;
    }
    uint8_t *flags = flag_fringe(tile, NAN);
    bool is_sure = false;
    const hg_extremes body = find_body(tile, flags, all, is_down, &is_sure);
    const float jump_m = is_sure ? widest_jump_m(tile, is_down) : WIDEST_JUMP_M;
    // Heights in centimetres jump far too, but not against their own relief.
    const bool is_suspect = (is_down ? body.low_m - all.low_m : all.high_m - body.high_m) >
                            hg_maxf(jump_m, BLEND_PER_RELIEF * (body.high_m - body.low_m));
    const size_t count = is_suspect ? hg_at(0, tile->height, tile->width) : 0;
    // Once one blend is certain, so are those with a smaller share of the void, and the overshoot
    // of a cubic kernel.
    const float slack_m =
        is_sure ? ROUGHNESS_M + STEEPEST_SLOPE * tile->cell_m : widest_jump_m(tile, true);
    bool *is_blend = hg_alloc(count, sizeof *is_blend);
    bool is_certain = false;
    int measured = 0, clean = 0, far = 0;
    for (size_t i = 0; tile->width > 0 && i < count; i++) {
        const int x = (int)(i % (size_t)tile->width);
        const int y = (int)(i / (size_t)tile->width);
        const float toward_m = departure_m(tile, flags, body, x, y) * (is_down ? -1.0F : 1.0F);
        const bool is_far = toward_m > jump_m;
        is_blend[i] = is_far || (fabsf(toward_m) > slack_m && is_beside_hole(tile, x, y));
        // At the tile's edge, the hole may lie in the next one. A beach under a cliff is no blend.
        const bool is_no_beach =
            toward_m > HIGHEST_SEA_CLIFF_M || fabsf(tile->heights_m[i]) > DEEPEST_PIT_M;
        is_certain |=
            is_far && (toward_m > WIDEST_JUMP_M || (is_no_beach && is_beside_hole(tile, x, y)));
        measured += hg_is_measured(tile->heights_m[i]);
        clean += !flags[i];
        far += is_far;
    }
    // Where holes leave few cells clean, blends would be common: rare ones are just rough ground.
    is_certain &= hg_max(clean, far) * FEW_CELLS_IN >= measured;
    for (size_t i = 0; is_certain && i < count; i++) {
        tile->heights_m[i] = is_blend[i] ? NAN : tile->heights_m[i];
    }
    free(is_blend);
    free(flags);
    return is_certain;
}
