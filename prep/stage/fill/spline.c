#include "prep/stage/fill/spline.h"

#include "common/base/memory.h"
#include "common/raster/cells.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define MOMENTUM 0.85F
#define STABLE_STEP 1.3F // times the inverse of the largest eigenvalue; the limit is 1.37
#define SPIKE_M 0.1F
#define MOST_TAMED_M 0.6F // more than this is relief
enum { MAX_STEPS = 4, LANES = 16, BAND_ROWS = 16 };

hg_level hg_level_create(int size) {
    const size_t cells = hg_at(0, size, size);
    float *planes = hg_alloc(3 * cells, sizeof *planes);
    return (hg_level){size, planes, planes + cells, planes + 2 * cells};
}

static inline float if_measured(float height_m, float value) {
    return hg_is_measured(height_m) ? value : 0;
}

HG_VECTORIZED static void average_heights(const float *restrict upper, const float *restrict lower,
                                          size_t count, float *restrict heights_m,
                                          float *restrict offset_x, float *restrict offset_y) {
    for (size_t x = 0; x < count; x++) {
        const float a = upper[2 * x];
        const float b = upper[2 * x + 1];
        const float c = lower[2 * x];
        const float d = lower[2 * x + 1];
        const float west = if_measured(a, 1) + if_measured(c, 1);
        const float north = if_measured(a, 1) + if_measured(b, 1);
        const float known = north + if_measured(c, 1) + if_measured(d, 1);
        const float share = 1 / hg_maxf(known, 1);
        const float sum =
            (if_measured(a, a) + if_measured(b, b)) + (if_measured(c, c) + if_measured(d, d));
        // With none measured, the plain sum is a hole if any is, and else HG_NO_INPUT.
        heights_m[x] = known > 0 ? sum * share : (a + b) + (c + d);
        offset_x[x] = (known - 2 * west) * 0.25F * share;
        offset_y[x] = (known - 2 * north) * 0.25F * share;
    }
}

/// Adds the mean of the fine offsets, which are 0 in holes.
HG_VECTORIZED static void add_offsets(const float *restrict heights_m, const float *restrict fine,
                                      size_t count, float *restrict coarse) {
    for (size_t x = 0; x < count; x++) {
        const size_t upper = 2 * x;
        const size_t lower = upper + 2 * count;
        const float known = if_measured(heights_m[upper], 1) +
                            if_measured(heights_m[upper + 1], 1) +
                            if_measured(heights_m[lower], 1) + if_measured(heights_m[lower + 1], 1);
        const float sum = (fine[upper] + fine[upper + 1]) + (fine[lower] + fine[lower + 1]);
        coarse[x] += 0.5F * sum / hg_maxf(known, 1);
    }
}

void hg_level_coarsen(const hg_level *fine, const hg_level *coarse) {
    assert(fine->heights_m && fine->size == 2 * coarse->size);
    const size_t count = (size_t)coarse->size;
    for (int y = 0; y < coarse->size; y++) {
        const size_t from = hg_at(0, 2 * y, fine->size);
        const size_t to = hg_at(0, y, coarse->size);
        const float *upper = fine->heights_m + from;
        average_heights(upper, upper + fine->size, count, coarse->heights_m + to,
                        coarse->offset_x + to, coarse->offset_y + to);
        if (fine->offset_x) {
            add_offsets(upper, fine->offset_x + from, count, coarse->offset_x + to);
            add_offsets(upper, fine->offset_y + from, count, coarse->offset_y + to);
        }
    }
}

/// One fine row, `share` of the way from coarse row `near` to `far`.
HG_VECTORIZED static void upsample_row(const float *restrict near, const float *restrict far,
                                       float share, size_t count, float *restrict fine) {
    for (size_t x = 0; x + 1 < count; x++) {
        const float west = hg_mixf(near[x], far[x], share);
        const float east = hg_mixf(near[x + 1], far[x + 1], share);
        fine[2 * x + 1] = hg_mixf(west, east, 0.25F);
        fine[2 * x + 2] = hg_mixf(west, east, 0.75F);
    }
    fine[0] = 2 * fine[1] - fine[2];
    fine[2 * count - 1] = 2 * fine[2 * count - 2] - fine[2 * count - 3];
}

static void upsample(const float *coarse_m, int size, float *fine_m) {
    for (int y = 0; y < 2 * size; y++) {
        const int near = hg_clamp((y - 1) / 2, 0, size - 2);
        const float share = 0.5F * (float)y - 0.25F - (float)near;
        upsample_row(coarse_m + hg_at(0, near, size), coarse_m + hg_at(0, near + 1, size), share,
                     (size_t)size, fine_m + hg_at(0, y, 2 * size));
    }
}

/// Moves each measurement to its cell's centre along the slope of the solution so far.
HG_VECTORIZED static void centre_targets(const hg_level *level, const float *restrict solution_m,
                                         float *restrict targets_m) {
    const size_t size = (size_t)level->size;
    const float *heights_m = level->heights_m;
    const float *offset_x = level->offset_x;
    const float *offset_y = level->offset_y;
    hg_set_floats(targets_m, size, NAN);
    hg_set_floats(targets_m + size * (size - 1), size, NAN);
    for (size_t row = size; row < size * (size - 1); row += size) {
        for (size_t i = row + 1; i < row + size - 1; i++) {
            targets_m[i] =
                heights_m[i] - 0.5F * (offset_x[i] * (solution_m[i + 1] - solution_m[i - 1]) +
                                       offset_y[i] * (solution_m[i + size] - solution_m[i - size]));
        }
        targets_m[row] = targets_m[row + size - 1] = NAN;
    }
}

/// A cellar stair or a sunken quay says little of the ground around it. So a target that departs
/// from the solution much more than its neighbours do is pulled back; finer levels restore it.
HG_VECTORIZED static void tame_spikes(const float *restrict solution_m, size_t size,
                                      float *restrict misses_m, float *restrict targets_m) {
    for (size_t i = 0; i < size * size; i++) {
        misses_m[i] = if_measured(targets_m[i], targets_m[i] - solution_m[i]);
    }
    for (size_t i = size + 1; i < size * (size - 1) - 1; i++) {
        const size_t around[] = {i - size - 1, i - size,     i - size + 1, i - 1,
                                 i + 1,        i + size - 1, i + size,     i + size + 1};
        float lowest_m = 0;
        float highest_m = 0;
        for (size_t j = 0; j < HG_COUNT(around); j++) {
            lowest_m = hg_minf(misses_m[around[j]], lowest_m);
            highest_m = hg_maxf(misses_m[around[j]], highest_m);
        }
        const float usual_m =
            hg_clampf(misses_m[i], lowest_m / 2 - SPIKE_M, highest_m / 2 + SPIKE_M);
        targets_m[i] -= hg_clampf(misses_m[i] - usual_m, -MOST_TAMED_M, MOST_TAMED_M);
    }
}

HG_VECTORIZED static void pin(const float *restrict targets_m, size_t count,
                              float *restrict solution_m, float *restrict ahead_m,
                              float *restrict next_m, uint8_t *restrict is_free) {
    for (size_t i = 0; i < count; i++) {
        const float height_m = hg_is_measured(targets_m[i]) ? targets_m[i] : solution_m[i];
        solution_m[i] = ahead_m[i] = next_m[i] = height_m;
        is_free[i] = !hg_is_measured(targets_m[i]);
    }
}

/// LANES cells in a row, of which some may move.
typedef struct {
    uint32_t first, free_bits;
} strip;

/// They come in columns, so that most lie below the one before.
static size_t find_strips(uint8_t *is_free, size_t size, size_t inset, strip *strips) {
    const size_t end = (size - inset) * size;
    for (size_t row = inset * size; row <= end; row += size) {
        memset(is_free + row - inset, 0, 2 * inset);
    }
    const size_t stride = size < LANES ? LANES : size;
    size_t count = 0;
    for (size_t band = inset * size; band < end; band += BAND_ROWS * stride) {
        for (size_t top = band; top < band + stride; top += LANES) {
            for (size_t i = top; i < end && i < band + BAND_ROWS * stride; i += stride) {
                const unsigned east_bits = hg_bits_of(is_free + i + LANES / 2) << LANES / 2;
                strips[count] = (strip){(uint32_t)i, hg_bits_of(is_free + i) | east_bits};
                count += strips[count].free_bits != 0;
            }
        }
    }
    return count;
}

typedef float floats __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));
typedef int32_t ints __attribute__((vector_size(LANES * sizeof(int32_t))));
#define LOAD(values) (*(const floats *)(values))

/// One step of Nesterov's descent on the 13-point stencil. Works on differences from the centre,
/// which keeps mountain heights as exact as a polder's. Loads set its pace, so a strip hands its
/// rows on to the one below.
HG_VECTORIZED static void sweep(const strip *strips, size_t count, const float *restrict ahead_m,
                                size_t size, float tension, float *restrict solution_m,
                                float *restrict next_m) {
    const ints bits = {0x1,   0x2,   0x4,   0x8,   0x10,   0x20,   0x40,   0x80,
                       0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, 0x8000};
    const float bending = 1 - tension;
    const float step = STABLE_STEP / (8 * tension + 64 * bending);
    const float side_weight = step * (tension + 8 * bending);
    const float far_weight = step * bending;
    for (const strip *s = strips; s < strips + count;) {
        const float *at = ahead_m + s->first;
        floats far_above = LOAD(at - 2 * size), above = LOAD(at - size);
        floats here = LOAD(at), below = LOAD(at + size);
        floats beside_above = LOAD(at - size - 1) + LOAD(at - size + 1);
        floats beside = LOAD(at - 1) + LOAD(at + 1);
        for (size_t i = s->first; s < strips + count && s->first == i; s++, i += size, at += size) {
            const floats far_below = LOAD(at + 2 * size);
            const floats beside_below = LOAD(at + size - 1) + LOAD(at + size + 1);
            const floats centre = 4 * here;
            const floats sides = beside + (above + below) - centre;
            const floats corners = beside_above + beside_below - centre;
            const floats fars = (LOAD(at - 2) + LOAD(at + 2)) + (far_above + far_below) - centre;
            const floats move = side_weight * sides - far_weight * (2 * corners + fars);
            const ints is_free = -(bits & (int32_t)s->free_bits) >> 31;
            const floats height = here + (floats)((ints)move & is_free);
            *(floats *)(next_m + i) = height + MOMENTUM * (height - LOAD(solution_m + i));
            *(floats *)(solution_m + i) = height;
            far_above = above, above = here, here = below, below = far_below;
            beside_above = beside, beside = beside_below;
        }
    }
}

void hg_spline_relax(const hg_level *level, hg_relaxation how, float *solution_m) {
    assert(level->heights_m && how.inset >= 2 && level->size * how.inset % LANES == 0);
    assert(level->size % LANES == 0 || LANES % level->size == 0); // or strips would overlap
    const size_t size = (size_t)level->size;
    const size_t cells = size * size;
    float *scratch = hg_alloc(3 * cells, sizeof *scratch);
    const float *targets_m = level->heights_m;
    if (level->offset_x) {
        centre_targets(level, solution_m, scratch + 2 * cells);
        if (how.tames_spikes) {
            tame_spikes(solution_m, size, scratch, scratch + 2 * cells);
        }
        targets_m = scratch + 2 * cells;
    }
    float *ahead_m[2] = {scratch, scratch + cells};
    uint8_t *is_free = hg_alloc(cells, 1);
    strip *strips = hg_alloc(cells / LANES, sizeof *strips);
    pin(targets_m, cells, solution_m, ahead_m[0], ahead_m[1], is_free);
    const size_t count = find_strips(is_free, size, (size_t)how.inset, strips);
    for (int i = 0; i < how.sweeps; i++) {
        sweep(strips, count, ahead_m[i % 2], size, how.tension, solution_m, ahead_m[1 - i % 2]);
    }
    free(strips);
    free(is_free);
    free(scratch);
}

void hg_spline_refine(const hg_level *finest, const hg_relaxation *how, int steps,
                      const float *coarse_m, float *solution_m) {
    assert(steps >= 1 && steps <= MAX_STEPS);
    hg_level levels[MAX_STEPS] = {*finest};
    for (int i = 1; i < steps; i++) {
        levels[i] = hg_level_create(finest->size >> i);
        hg_level_coarsen(&levels[i - 1], &levels[i]);
    }
    float *above_m = NULL;
    for (int i = steps - 1; i >= 0; i--) {
        const int size = levels[i].size;
        float *here_m = i > 0 ? hg_alloc(hg_at(0, size, size), sizeof *here_m) : solution_m;
        upsample(above_m ? above_m : coarse_m, size / 2, here_m);
        hg_spline_relax(&levels[i], how[i], here_m);
        free(above_m);
        above_m = NULL;
        if (i > 0) {
            free(levels[i].heights_m);
            above_m = here_m;
        }
    }
}
