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
enum { NARROW_INSET = 2, MAX_STEPS = 4 };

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
                              float *restrict next_m) {
    for (size_t i = 0; i < count; i++) {
        const float height_m = hg_is_measured(targets_m[i]) ? targets_m[i] : solution_m[i];
        solution_m[i] = ahead_m[i] = next_m[i] = height_m;
    }
}

/// One step of Nesterov's descent on the 13-point stencil. Works on differences from the centre,
/// which keeps mountain heights as exact as a polder's.
HG_VECTORIZED static void sweep(const float *restrict targets_m, const float *restrict ahead_m,
                                size_t size, hg_relaxation how, float *restrict solution_m,
                                float *restrict next_m) {
    const float bending = 1 - how.tension;
    const float step = STABLE_STEP / (8 * how.tension + 64 * bending);
    const float side_weight = step * (how.tension + 8 * bending);
    const float far_weight = step * bending;
    const size_t inset = (size_t)how.inset;
    // Narrow edges are pinned like measurements, so that one long loop runs across them.
    const size_t end = (size - inset) * size;
    const size_t span = inset == NARROW_INSET ? end - inset * size : size;
    for (size_t row = inset * size; row < end; row += span) {
        for (size_t i = row + inset; i < row + span - inset; i++) {
            const float *at = ahead_m + i;
            const float *above = at - size;
            const float *below = at + size;
            const float centre = 4 * at[0];
            const float sides = (at[-1] + at[1]) + (above[0] + below[0]) - centre;
            const float corners = (above[-1] + above[1]) + (below[-1] + below[1]) - centre;
            const float fars = (at[-2] + at[2]) + (*(above - size) + below[size]) - centre;
            const float moved = at[0] + (side_weight * sides - far_weight * (2 * corners + fars));
            const float height_m = hg_is_measured(targets_m[i]) ? at[0] : moved;
            next_m[i] = height_m + MOMENTUM * (height_m - solution_m[i]);
            solution_m[i] = height_m;
        }
    }
}

void hg_spline_relax(const hg_level *level, hg_relaxation how, float *solution_m) {
    assert(how.inset > NARROW_INSET || (how.inset == NARROW_INSET && level->offset_x));
    assert(level->heights_m);
    const size_t cells = hg_at(0, level->size, level->size);
    float *scratch = hg_alloc(3 * cells, sizeof *scratch);
    const float *targets_m = level->heights_m;
    if (level->offset_x) {
        centre_targets(level, solution_m, scratch + 2 * cells);
        if (how.tames_spikes) {
            tame_spikes(solution_m, (size_t)level->size, scratch, scratch + 2 * cells);
        }
        targets_m = scratch + 2 * cells;
    }
    float *ahead_m[2] = {scratch, scratch + cells};
    pin(targets_m, cells, solution_m, ahead_m[0], ahead_m[1]);
    for (int y = 0; how.inset == NARROW_INSET && y < level->size; y++) {
        float *row_m = scratch + 2 * cells + hg_at(0, y, level->size);
        row_m[0] = row_m[1] = row_m[level->size - 2] = row_m[level->size - 1] = 0; // any but NaN
    }
    for (int i = 0; i < how.sweeps; i++) {
        sweep(targets_m, ahead_m[i % 2], (size_t)level->size, how, solution_m, ahead_m[1 - i % 2]);
    }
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
