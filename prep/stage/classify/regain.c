#include "prep/stage/classify/coarse_window.h"

#include "common/base/memory.h"
#include "common/raster/regions.h"

#include <stdlib.h>
#include <string.h>

#define GENTLE_SLOPE 0.15F
#define KINK 0.15F // the change of slope that is still no step
#define HILL_KINK 0.25F
#define ROOF_SLOPE 0.6F
#define RAMP_M 12.0F   // what only one way of this width leads to, and has
#define DECK_M2 250.0F // this size, is a roof
#define RAISED_M 2.0F

/// From `from` to the next cell, which is level with it, or on the slope behind it or before it.
/// On low ground, uneven slopes are mostly sheds and shrubs.
static bool is_walkable(const hg_coarse_window *w, int from, int step) {
    const float *at_m = w->lowest_m + from;
    const float slope = (at_m[step] - *at_m) / w->cell_m;
    const float behind = (*at_m - at_m[-step]) / w->cell_m;
    const float before = (at_m[2 * (ptrdiff_t)step] - at_m[step]) / w->cell_m;
    const bool is_on_hill = *at_m - w->opened_m[from] > RAISED_M;
    const float kink = is_on_hill ? HILL_KINK : KINK;
    return fabsf(slope) < GENTLE_SLOPE ||
           (w->is_ground[from - step] &&
            fabsf(slope - behind) < kink * hg_maxf(1, fabsf(behind))) ||
           (is_on_hill && fabsf(slope) < ROOF_SLOPE && fabsf(slope - before) < KINK);
}

/// So that is_walkable has its cells.
static bool is_inner(const hg_coarse_window *w, int at) {
    const int x = at % w->side;
    return x > 1 && x < w->side - 2 && at >= 2 * w->side && at < w->count - 2 * w->side;
}

static bool is_entrance(const hg_coarse_window *w, const uint8_t *is_raised, int at) {
    const int steps[] = {-1, 1, -w->side, w->side};
    bool is_found = false;
    for (size_t j = 0; j < HG_COUNT(steps); j++) {
        const int from = at - steps[j];
        is_found |= is_inner(w, from) && w->is_ground[from] && !is_raised[from] &&
                    is_walkable(w, from, steps[j]);
    }
    return is_found;
}

typedef struct {
    int cells;
    hg_rect access;
} plateau;

/// Of the raised cells that were regained, gives up those of a parking deck. A dike meets other
/// ground all along, and a viaduct at both ends.
static void give_up_decks(const hg_coarse_window *w, const uint8_t *is_raised) {
    hg_regions regions = hg_find_regions(is_raised, w->side, w->side);
    plateau *plateaus = hg_alloc_zero((size_t)regions.count, sizeof *plateaus);
    for (int i = 0; i < regions.run_count; i++) {
        const hg_stretch run = regions.runs[i];
        plateau *p = &plateaus[regions.region_of[i]];
        p->cells += run.to - run.from;
        for (int x = run.from; x < run.to; x++) {
            if (is_entrance(w, is_raised, run.y * w->side + x)) {
                p->access = hg_rect_union(p->access, (hg_rect){x, run.y, 1, 1});
            }
        }
    }
    for (int i = 0; i < regions.run_count; i++) {
        const hg_stretch run = regions.runs[i];
        const plateau p = plateaus[regions.region_of[i]];
        if ((float)hg_max(p.access.width, p.access.height) * w->cell_m <= RAMP_M &&
            (float)p.cells * w->cell_m * w->cell_m > DECK_M2) {
            memset(w->is_ground + hg_at(run.from, run.y, w->side), false,
                   (size_t)(run.to - run.from));
        }
    }
    free(plateaus);
    hg_regions_free(&regions);
}

void hg_regain_ground(const hg_coarse_window *w) {
    uint8_t *is_raised = hg_alloc_zero((size_t)w->count, 1);
    const int steps[] = {-1, 1, -w->side, w->side};
    int *stack = hg_alloc((size_t)w->count, sizeof *stack);
    int count = 0;
    for (int i = w->side; i < w->count - w->side; i++) {
        const uint8_t *at = w->is_ground + i;
        stack[count] = i;
        count += *at & !(at[-1] & at[1] & at[-w->side] & at[w->side]);
    }
    while (count > 0) {
        const int from = stack[--count];
        const bool can_walk = is_inner(w, from);
        for (size_t j = 0; can_walk && j < HG_COUNT(steps); j++) {
            if (!w->is_ground[from + steps[j]] && is_walkable(w, from, steps[j])) {
                const int next = from + steps[j];
                w->is_ground[next] = true;
                is_raised[next] = w->lowest_m[next] - w->opened_m[next] > RAISED_M;
                stack[count++] = next;
            }
        }
    }
    give_up_decks(w, is_raised);
    free(is_raised);
    free(stack);
}
