#include "prep/stage/fill/moorings.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

#define REACH_M 6.0F
#define BOAT_HEIGHT_M 3.0F
#define GUNWALE_M 1.0F // a hole whose whole rim is higher lies on a deck, or on the quay
enum { MAX_HOLE_CELLS = 400 };

static const int steps[] = {-1, 1, -HG_WINDOW, HG_WINDOW};

typedef struct {
    const float *surface_m, *terrain_m;
    hg_hole_plan *plan;
    uint8_t is_seen[HG_WINDOW_CELLS]; ///< set along the window's edge, to keep the search inside
    int queue[HG_WINDOW_CELLS];
    int queued;
} search;

static void try_hole(search *s, int first, float level_m) {
    int *cells = s->queue + s->queued;
    int count = 0;
    cells[count++] = first;
    float lowest_rim_m = INFINITY;
    for (int i = 0; i < count; i++) {
        for (size_t j = 0; j < HG_COUNT(steps); j++) {
            const int next = cells[i] + steps[j];
            lowest_rim_m = hg_minf(s->surface_m[next], lowest_rim_m);
            if (isnan(s->surface_m[next]) && !s->is_seen[next]) {
                s->is_seen[next] = true;
                cells[count++] = next;
            }
        }
    }
    if (count <= MAX_HOLE_CELLS && fabsf(lowest_rim_m - level_m) < GUNWALE_M) {
        for (int i = 0; i < count; i++) {
            s->plan->kinds[cells[i]] = HG_HOLE_WATER;
            s->plan->heights_m[cells[i]] = level_m;
        }
        s->queued += count;
    }
}

static bool floats(const search *s, int cell, float level_m) {
    if (!s->terrain_m) {
        return s->surface_m[cell] < level_m + GUNWALE_M / 2;
    }
    return isnan(s->terrain_m[cell]) && s->surface_m[cell] < level_m + BOAT_HEIGHT_M;
}

/// The plan's heights carry the level across the boats.
static void step_from(search *s, int cell) {
    const float level_m = s->plan->heights_m[cell];
    for (size_t i = 0; i < HG_COUNT(steps); i++) {
        const int next = cell + steps[i];
        if (s->is_seen[next]) {
            continue;
        }
        s->is_seen[next] = true;
        if (isnan(s->surface_m[next])) {
            try_hole(s, next, level_m);
        } else if (floats(s, next, level_m)) {
            s->plan->heights_m[next] = level_m;
            s->queue[s->queued++] = next;
        }
    }
}

HG_VECTORIZED static void flag_shore(const uint8_t *restrict kinds, uint8_t *restrict is_shore) {
    for (int x = 1; x < HG_WINDOW - 1; x++) {
        const bool is_beside_land = (kinds[x - 1] == HG_HOLE_GAP) | (kinds[x + 1] == HG_HOLE_GAP) |
                                    (kinds[x - HG_WINDOW] == HG_HOLE_GAP) |
                                    (kinds[x + HG_WINDOW] == HG_HOLE_GAP);
        is_shore[x] = (kinds[x] == HG_HOLE_WATER) & is_beside_land;
    }
}

static void start_at_shore(search *s) {
    memcpy(s->is_seen, s->plan->kinds, sizeof s->is_seen); // any kind but a gap is settled
    memset(s->is_seen, true, HG_WINDOW);
    memset(s->is_seen + HG_WINDOW_CELLS - HG_WINDOW, true, HG_WINDOW);
    s->queued = 0;
    for (int row = HG_WINDOW; row < HG_WINDOW_CELLS - HG_WINDOW; row += HG_WINDOW) {
        s->is_seen[row] = s->is_seen[row + HG_WINDOW - 1] = true;
        uint8_t is_shore[HG_WINDOW] = {0};
        flag_shore(s->plan->kinds + row, is_shore);
        const uint8_t *end = is_shore + HG_WINDOW;
        for (const uint8_t *at = memchr(is_shore, true, HG_WINDOW); at;
             at = memchr(at + 1, true, (size_t)(end - at - 1))) {
            s->queue[s->queued++] = row + (int)(at - is_shore);
        }
    }
}

void hg_plan_moorings(const float *surface_m, const float *terrain_m, float cell_m,
                      hg_hole_plan *plan) {
    search *s = hg_alloc(1, sizeof *s);
    s->surface_m = surface_m;
    s->terrain_m = terrain_m;
    s->plan = plan;
    start_at_shore(s);
    const int reach = (int)hg_minf(REACH_M / cell_m, 0.5F * HG_HALO);
    for (int distance = 0, next = 0; distance < reach; distance++) {
        for (const int end = s->queued; next < end; next++) {
            step_from(s, s->queue[next]);
        }
    }
    free(s);
}
