#include "prep/source/text/axis.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 256,
    MOST_BREAKS = 8, ///< fewer wide gaps than this are gaps in the data, and more are the step
    MOST_STEP_DIGITS = 6,
};

#define GOLDEN_HASH 0x9E3779B97F4A7C15U
#define NOISE_SHARE 0.125       // of the step: coordinates so near each other are one line
#define ONE_STEP_UP_TO 1.75     // times the least gap; rounding makes a step of 2.5 into 2 and 3
#define EXACT_SPREAD_SHARE 4e-3 // of the step: more than this comes of rounding
#define MOST_SPREAD_SHARE 0.45  // of the step, so that each point is well inside its cell

static double *find_slot(const hg_coordinates *set, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    size_t i = (size_t)((bits ^ bits >> 32) * GOLDEN_HASH >> 32) & (set->capacity - 1);
    while (set->slots[i] != value && !isnan(set->slots[i])) {
        i = (i + 1) & (set->capacity - 1);
    }
    return &set->slots[i];
}

static void grow(hg_coordinates *set) {
    const hg_coordinates old = *set;
    set->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
    set->slots = hg_alloc(set->capacity, sizeof *set->slots);
    for (size_t i = 0; i < set->capacity; i++) {
        set->slots[i] = (double)NAN;
    }
    for (size_t i = 0; i < old.capacity; i++) {
        if (!isnan(old.slots[i])) {
            *find_slot(set, old.slots[i]) = old.slots[i];
        }
    }
    free(old.slots);
}

bool hg_add_coordinate(hg_coordinates *set, double value) {
    if (2 * set->count >= set->capacity) {
        grow(set);
    }
    value += 0.0; // -0 becomes 0
    double *slot = find_slot(set, value);
    set->count += isnan(*slot) != 0;
    *slot = value;
    return set->count <= HG_MAX_SIDE_CELLS;
}

void hg_coordinates_free(hg_coordinates *set) {
    free(set->slots);
    *set = (hg_coordinates){0};
}

static int compare(const void *first, const void *second) {
    const double a = *(const double *)first;
    const double b = *(const double *)second;
    return (a > b) - (a < b);
}

/// A gap that is about one step wide, even where most are noise.
static double telling_gap(const double *values, size_t count) {
    double *gaps = hg_alloc(count, sizeof *gaps);
    for (size_t i = 1; i < count; i++) {
        gaps[i - 1] = values[i] - values[i - 1];
    }
    qsort(gaps, count - 1, sizeof *gaps, compare);
    const size_t half = (count - 1) / 2;
    const double gap = gaps[count - 2 - (half < MOST_BREAKS ? half : MOST_BREAKS)];
    free(gaps);
    return gap;
}

static double rough_step(const double *values, size_t count, double noise) {
    double least = (double)INFINITY;
    for (size_t i = 1; i < count; i++) {
        const double gap = values[i] - values[i - 1];
        least = gap > noise && gap < least ? gap : least;
    }
    double sum = 0;
    int steps = 0;
    for (size_t i = 1; i < count; i++) {
        const double gap = values[i] - values[i - 1];
        const bool is_step = gap > noise && gap < ONE_STEP_UP_TO * least;
        sum += is_step || gap <= noise ? gap : 0;
        steps += is_step;
    }
    return sum / steps;
}

/// How far the values lie from the lines `step` apart, and where those lines then start.
static double spread_around(const double *values, const double *lines, size_t count, double step,
                            double *first) {
    double low = (double)INFINITY;
    double high = -low;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, values[i] - lines[i] * step);
        high = fmax(high, values[i] - lines[i] * step);
    }
    *first = (low + high) / 2;
    return high - low;
}

/// The outer coordinates are rounded too, so the plainest step that fits as well is the true one.
static void undo_rounding(const double *values, const double *lines, size_t count, double spread,
                          hg_axis *axis) {
    for (int digits = 1; digits <= MOST_STEP_DIGITS; digits++) {
        const double step = hg_round_digits(axis->step, digits);
        double first = 0;
        if (spread_around(values, lines, count, step, &first) <=
            spread + EXACT_SPREAD_SHARE * step) {
            axis->step = step;
            break;
        }
    }
    spread_around(values, lines, count, axis->step, &axis->first);
    axis->last = axis->first + (axis->count - 1) * axis->step;
}

static bool fit(const double *values, size_t count, double noise, hg_axis *axis) {
    const double rough = rough_step(values, count, noise);
    double *lines = hg_alloc_zero(count, sizeof *lines);
    *axis = (hg_axis){values[0], values[count - 1], .used = 1};
    for (size_t i = 1; i < count; i++) {
        lines[i] = lines[i - 1] + round((values[i] - values[i - 1]) / rough);
        axis->used += lines[i] > lines[i - 1];
    }
    const double steps = lines[count - 1];
    bool ok = steps >= 1 && steps < HG_MAX_SIDE_CELLS;
    if (ok) {
        axis->count = (int)steps + 1;
        axis->step = (axis->last - axis->first) / steps;
        double first = 0;
        const double spread = spread_around(values, lines, count, axis->step, &first);
        ok = spread <= MOST_SPREAD_SHARE * axis->step;
        if (ok && spread > EXACT_SPREAD_SHARE * axis->step) {
            undo_rounding(values, lines, count, spread, axis);
        }
    }
    free(lines);
    return ok;
}

bool hg_fit_axis(const hg_coordinates *set, hg_axis *axis) {
    double *values = hg_alloc(set->count + 1, sizeof *values);
    size_t count = 0;
    for (size_t i = 0; i < set->capacity; i++) {
        if (!isnan(set->slots[i])) {
            values[count++] = set->slots[i];
        }
    }
    qsort(values, count, sizeof *values, compare);
    bool ok = count == 1;
    if (ok) {
        *axis = (hg_axis){values[0], values[0], .count = 1, .used = 1};
    } else if (count > 1) {
        ok = fit(values, count, NOISE_SHARE * telling_gap(values, count), axis) ||
             fit(values, count, 0, axis);
    }
    free(values);
    return ok;
}
