#include "prep/stage/landings.h"

#include "common/base/memory.h"

#define PROBED_SHARE 0.4 // off the middle, which an S-shaped bend would pass through
enum { SIDE_PROBES = 3, PROBES = SIDE_PROBES * SIDE_PROBES };
enum { LOST_SIDE = 8 }; ///< where no probe of so small a patch lands, none of its cells does

static const double shares[SIDE_PROBES] = {0, 1, PROBED_SHARE};

static double mix(double from, double to, double share) {
    return from + (to - from) * share;
}

static double between(const double corners[4], double across, double down) {
    return mix(mix(corners[0], corners[2], down), mix(corners[1], corners[3], down), across);
}

hg_landing_run hg_landing_run_from(const hg_landing_patch *patch, int x, int y) {
    const double step = 1.0 / hg_max(patch->cells.width - 1, 1);
    const double across = (x - patch->cells.x) * step;
    const double down = (double)(y - patch->cells.y) / hg_max(patch->cells.height - 1, 1);
    return (hg_landing_run){between(patch->x, across, down), between(patch->y, across, down),
                            (between(patch->x, 1, down) - between(patch->x, 0, down)) * step,
                            (between(patch->y, 1, down) - between(patch->y, 0, down)) * step};
}

// NOLINTNEXTLINE(misc-no-recursion): the cells are halved
static void add_patches(hg_rect cells, hg_point_mover move, void *context, hg_landings *found) {
    double x[PROBES];
    double y[PROBES];
    for (int i = 0; i < PROBES; i++) {
        x[i] = cells.x + 0.5 + (cells.width - 1) * shares[i % SIDE_PROBES];
        y[i] = cells.y + 0.5 + (cells.height - 1) * shares[i / SIDE_PROBES];
    }
    move(context, PROBES, x, y);
    const hg_landing_patch patch = {cells,
                                    {x[0], x[1], x[SIDE_PROBES], x[SIDE_PROBES + 1]},
                                    {y[0], y[1], y[SIDE_PROBES], y[SIDE_PROBES + 1]}};
    bool is_straight = true;
    bool is_lost = hg_max(cells.width, cells.height) <= LOST_SIDE;
    for (int i = 0; i < PROBES; i++) {
        const double across = shares[i % SIDE_PROBES];
        const double down = shares[i / SIDE_PROBES];
        is_straight &= fabs(between(patch.x, across, down) - x[i]) +
                           fabs(between(patch.y, across, down) - y[i]) <
                       HG_LANDING_TOLERANCE_CELLS;
        is_lost &= (bool)isnan(x[i]);
    }
    if (is_straight) {
        HG_APPEND(found->patches, found->count, patch);
        for (size_t i = 0; i < HG_COUNT(patch.x); i++) {
            const hg_rect cell = {(int)floor(patch.x[i]), (int)floor(patch.y[i]), 1, 1};
            found->reached = hg_rect_union(found->reached, cell);
        }
    } else if (!is_lost && hg_rect_cells(cells) > 1) {
        hg_rect halves[2];
        hg_rect_split(cells, halves);
        add_patches(halves[0], move, context, found);
        add_patches(halves[1], move, context, found);
    }
}

hg_landings hg_find_landings(hg_rect cells, hg_point_mover move, void *context) {
    hg_landings found = {0};
    add_patches(cells, move, context, &found);
    return found;
}
