#include "prep/write/mesh/depths.h"

#include "common/base/memory.h"

#include <stdlib.h>

enum { LEAST_DEPTH = 2, MOST_DEPTH = INT8_MAX, REACH_CELLS = 2, SMOOTHING_CELLS = 4 };
/// In cells. Where only the cells tell the outline, following it more closely adds nothing.
#define POLYGON_SLACK 0.04F
#define CELL_SLACK 0.125F

/// The mean of 1 and -1 under a tent. That shrinks at the map's edge, where it then draws only on
/// the cells that the next tile has too.
static float mean_side(const hg_zones *zones, const uint8_t *sides, int x, int y, int reach) {
    const int across = hg_min(reach, hg_min(x, zones->width - 1 - x));
    const int down = hg_min(reach, hg_min(y, zones->height - 1 - y));
    int sum = 0;
    int weights = 0;
    for (int dy = -down; dy <= down; dy++) {
        for (int dx = -across; dx <= across; dx++) {
            const int weight = (reach + 1 - abs(dx)) * (reach + 1 - abs(dy));
            sum += sides[hg_at(x + dx, y + dy, zones->width)] ? weight : -weight;
            weights += weight;
        }
    }
    return (float)sum / (float)weights;
}

static int8_t as_depth(double cells) {
    return (int8_t)hg_clampd(cells * HG_DEPTH_STEPS + 0.5, LEAST_DEPTH, MOST_DEPTH);
}

/// A spur that smoothing would wipe out counts as deep, and so keeps its width.
static void measure_from_cells(const hg_zones *zones, const uint8_t *has_input) {
#pragma omp parallel for
    for (int y = 0; y < zones->height; y++) {
        for (int x = 0; x < zones->width; x++) {
            const bool is_near = fabsf(mean_side(zones, has_input, x, y, 1)) < 1;
            const float mean = is_near ? mean_side(zones, has_input, x, y, SMOOTHING_CELLS) : 1;
            zones->depths[hg_at(x, y, zones->width)] =
                as_depth(fabs((double)mean) * (SMOOTHING_CELLS + 1) / 2);
        }
    }
}

static double distance_to_edge(const double from[2], const double to[2], int x, int y) {
    const double dx = to[0] - from[0];
    const double dy = to[1] - from[1];
    const double along =
        hg_clampd(((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy), 0, 1);
    return hypot(from[0] + along * dx - x, from[1] + along * dy - y);
}

/// The whole numbers from `start`, `count` of them, that lie within reach of a span.
static void cells_near(double a, double b, int start, int count, int range[2]) {
    range[0] = (int)ceil(hg_clampd(fmin(a, b) - REACH_CELLS, start, start + count));
    range[1] = (int)floor(hg_clampd(fmax(a, b) + REACH_CELLS, start - 1, start + count - 1));
}

static void measure_from_edge(int8_t *depths, hg_rect rect, const double from[2],
                              const double to[2]) {
    const double dx = to[0] - from[0];
    const double dy = to[1] - from[1];
    int rows[2];
    cells_near(from[1], to[1], rect.y, rect.height, rows);
    for (int y = rows[0]; y <= rows[1]; y++) {
        const double first = dy == 0 ? 0 : hg_clampd((y - REACH_CELLS - from[1]) / dy, 0, 1);
        const double last = dy == 0 ? 1 : hg_clampd((y + REACH_CELLS - from[1]) / dy, 0, 1);
        int columns[2];
        cells_near(from[0] + first * dx, from[0] + last * dx, rect.x, rect.width, columns);
        for (int x = columns[0]; x <= columns[1]; x++) {
            int8_t *depth = &depths[hg_rect_at(rect, x, y)];
            *depth = (int8_t)hg_min(*depth, as_depth(distance_to_edge(from, to, x, y)));
        }
    }
}

void hg_find_depths(hg_zones *zones, const hg_polygons *clip, hg_lattice lattice, hg_rect rect) {
    const size_t count = hg_rect_cells(rect);
    zones->depths = hg_alloc(count, sizeof *zones->depths);
    zones->slack = HG_DEPTH_STEPS * (clip ? POLYGON_SLACK : CELL_SLACK);
    uint8_t *has_input = hg_alloc(count, 1);
    if (clip) {
        hg_mark_inside(clip, lattice, rect, has_input);
    }
    for (size_t i = 0; i < count; i++) { // what the clip took is thought to have had some
        has_input[i] = zones->classes[i] != HG_CLASS_NONE || (clip && !has_input[i]);
    }
    measure_from_cells(zones, has_input);
    free(has_input);
    for (size_t i = 0; clip && i < clip->run_count; i++) {
        for (size_t point = clip->runs[i].first; point < clip->runs[i].last; point++) {
            double ends[2][2];
            hg_point_in_cells(lattice, clip->points[point], ends[0]);
            hg_point_in_cells(lattice, clip->points[point + 1], ends[1]);
            measure_from_edge(zones->depths, rect, ends[0], ends[1]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        const int8_t depth = zones->depths[i];
        zones->depths[i] = (int8_t)(zones->classes[i] == HG_CLASS_NONE ? -depth : depth);
    }
}
