#include "common/raster/halve.h"

#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>

// How far a point must stand above the mean of the 3 x 3 coarse cells around it, to be kept.
#define BUILDING_RISE_CELLS 2.0F // a spire is kept from the first level on
#define BUILDING_RISE_M 24.0F    // but houses merge, however large the cells
#define OTHER_RISE_CELLS 1.0F    // steeper than a hillside
#define OTHER_RISE_M 40.0F       // and taller than a tree
#define TOLERATED_LOSS 0.03F     // of that rise; a roof's own unevenness must not widen it

enum { QUARTERS = 4 };

/// Where the four fine cells are. At an odd edge the last column or row counts twice.
typedef struct {
    size_t at[QUARTERS];
} quad;

static quad quad_at(hg_rect fine, int x, int y) {
    const size_t first = hg_at(2 * x, 2 * y, fine.width);
    const size_t east = 2 * x + 1 < fine.width;
    const size_t south = 2 * y + 1 < fine.height ? (size_t)fine.width : 0;
    return (quad){{first, first + east, first + south, first + south + east}};
}

static int class_at(const hg_cells *cells, size_t i) {
    return cells->classes ? cells->classes[i] : HG_CLASS_NONE;
}

static bool is_uniform(const uint8_t *labels, const quad *q) {
    const uint8_t first = labels[q->at[0]];
    return (labels[q->at[1]] == first) & (labels[q->at[2]] == first) & (labels[q->at[3]] == first);
}

/// The cell whose class, and then whose mark, most others share. Ties go to the corner `first`.
static size_t most_typical(const hg_cells *fine, const quad *q, int first) {
    size_t best = q->at[first];
    int most = 0;
    for (int turn = 0; turn < QUARTERS; turn++) {
        const size_t i = q->at[first ^ turn];
        int votes = 0;
        for (int other = 0; other < QUARTERS; other++) {
            votes += (class_at(fine, q->at[other]) == class_at(fine, i)) *
                     (QUARTERS + 1 + (fine->marks[q->at[other]] == fine->marks[i]));
        }
        if (votes > most && fine->marks[i] != HG_OUTSIDE) {
            most = votes;
            best = i;
        }
    }
    return best;
}

/// Water stays level: its banks are left out.
static float mixed_mean(const hg_cells *fine, const quad *q, hg_mark mark) {
    float sum_m = 0;
    float count = 0;
    for (int i = 0; i < QUARTERS; i++) {
        const hg_mark own = fine->marks[q->at[i]];
        const bool counts = mark == HG_WATER ? own == HG_WATER : own != HG_OUTSIDE;
        sum_m += counts ? fine->heights_m[q->at[i]] : 0;
        count += (float)counts;
    }
    return count > 0 ? sum_m / count : HG_NO_INPUT;
}

static void take_labels(const hg_cells *fine, size_t from, const hg_cells *coarse, size_t to) {
    coarse->marks[to] = fine->marks[from];
    if (coarse->classes) {
        coarse->classes[to] = (uint8_t)class_at(fine, from);
    }
}

/// Sets a row of `means`, and of `tops_m` the highest of each four.
static void average_row(const hg_cells *fine, int y, const hg_cells *means, float *tops_m) {
    for (int x = 0; x < means->rect.width; x++) {
        const quad q = quad_at(fine->rect, x, y);
        const size_t to = hg_at(x, y, means->rect.width);
        const float *h = fine->heights_m;
        const bool is_plain =
            is_uniform(fine->marks, &q) && (!fine->classes || is_uniform(fine->classes, &q));
        // The corner changes from cell to cell, so that ties move no outline to one side.
        const size_t typical = is_plain ? q.at[0] : most_typical(fine, &q, x % 2 + y % 2 * 2);
        const hg_mark mark = fine->marks[typical];
        take_labels(fine, typical, means, to);
        means->heights_m[to] = is_plain && mark != HG_OUTSIDE
                                   ? ((h[q.at[0]] + h[q.at[1]]) + (h[q.at[2]] + h[q.at[3]])) / 4
                                   : mixed_mean(fine, &q, mark);
        tops_m[to] = hg_maxf(hg_maxf(h[q.at[0]], h[q.at[1]]), hg_maxf(h[q.at[2]], h[q.at[3]]));
    }
}

static size_t highest(const hg_cells *fine, const quad *q) {
    size_t best = q->at[0];
    for (int i = 1; i < QUARTERS; i++) {
        const size_t at = q->at[i];
        if (fine->marks[at] != HG_OUTSIDE &&
            (fine->marks[best] == HG_OUTSIDE || fine->heights_m[at] > fine->heights_m[best])) {
            best = at;
        }
    }
    return best;
}

static float least_rise_m(int class, float coarse_m) {
    return class == HG_CLASS_BUILDING || class == HG_CLASS_BRIDGE
               ? hg_minf(BUILDING_RISE_CELLS * coarse_m, BUILDING_RISE_M)
               : hg_maxf(OTHER_RISE_CELLS * coarse_m, OTHER_RISE_M);
}

static bool would_be_lost(const hg_cells *means, int x, int y, float top_m, float least_m) {
    const int width = means->rect.width;
    float sum_m = 0;
    float count = 0;
    float highest_m = -INFINITY;
    for (int row = hg_max(y - 1, 0); row <= hg_min(y + 1, means->rect.height - 1); row++) {
        for (int column = hg_max(x - 1, 0); column <= hg_min(x + 1, width - 1); column++) {
            const float mean_m = means->heights_m[hg_at(column, row, width)];
            if (hg_is_measured(mean_m)) {
                sum_m += mean_m;
                count++;
                highest_m = hg_maxf(mean_m, highest_m);
            }
        }
    }
    const float rise_m = top_m - sum_m / count;
    return rise_m > least_m && top_m - highest_m > TOLERATED_LOSS * rise_m;
}

void hg_halve(const hg_cells *fine, float cell_m, const hg_cells *coarse) {
    const hg_rect rect = hg_rect_halved(fine->rect);
    assert(fine->rect.x % 2 == 0 && fine->rect.y % 2 == 0 && hg_rect_contains(coarse->rect, rect));
    hg_cells *means = hg_cells_create(rect, HG_MARKED_HEIGHTS | 1U << HG_CLASSES);
    float *tops_m = hg_alloc(hg_rect_cells(rect), sizeof *tops_m);
    for (int y = 0; y < rect.height; y++) {
        average_row(fine, y, means, tops_m);
    }
    hg_cells_copy(means, coarse);
    // A top that is nearer than this to its own mean cannot pass the test, which spares most cells.
    const float near_m = TOLERATED_LOSS * least_rise_m(HG_CLASS_BUILDING, 2 * cell_m);
    for (int y = 0; y < rect.height; y++) {
        for (int x = 0; x < rect.width; x++) {
            const size_t i = hg_at(x, y, rect.width);
            if (means->marks[i] == HG_OUTSIDE || tops_m[i] - means->heights_m[i] <= near_m) {
                continue;
            }
            const quad q = quad_at(fine->rect, x, y);
            const size_t top = highest(fine, &q);
            const float top_m = fine->heights_m[top];
            const float least_m = least_rise_m(class_at(fine, top), 2 * cell_m);
            if (top_m - means->heights_m[i] > TOLERATED_LOSS * least_m &&
                would_be_lost(means, x, y, top_m, least_m)) {
                const size_t to = hg_rect_at(coarse->rect, rect.x + x, rect.y + y);
                coarse->heights_m[to] = top_m;
                take_labels(fine, top, coarse, to);
            }
        }
    }
    free(tops_m);
    free(means);
}
