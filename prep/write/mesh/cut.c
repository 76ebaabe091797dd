#include "prep/write/mesh/cut.h"

/// A cut stays this far from an edge's ends, so that floats keep the points of a sliver apart.
enum { LEAST_STEPS = HG_FINE_STEPS / 64 };

/// One of the four cells around a point.
typedef struct {
    int x, y;
    float away_x, away_y; ///< from it to the point, in cells
    float weight;         ///< 0 for one that may lie off the map
} neighbour;

static neighbour neighbour_of(int64_t fine_x, int64_t fine_y, int index) {
    const int x = (int)(fine_x / HG_FINE_STEPS) + index % 2;
    const int y = (int)(fine_y / HG_FINE_STEPS) + index / 2;
    const float away_x = (float)(fine_x - (int64_t)x * HG_FINE_STEPS) / HG_FINE_STEPS;
    const float away_y = (float)(fine_y - (int64_t)y * HG_FINE_STEPS) / HG_FINE_STEPS;
    return (neighbour){x, y, away_x, away_y, (1 - fabsf(away_x)) * (1 - fabsf(away_y))};
}

float hg_depth_at(const hg_zones *zones, int64_t fine_x, int64_t fine_y) {
    float depth = 0;
    for (int i = 0; i < 4; i++) {
        const neighbour n = neighbour_of(fine_x, fine_y, i);
        if (n.weight > 0) {
            depth += n.weight * (float)zones->depths[hg_at(n.x, n.y, zones->width)];
        }
    }
    return depth;
}

static float height_of(const hg_zones *zones, int x, int y) {
    const bool is_known =
        x >= 0 && y >= 0 && x < zones->width && y < zones->height && hg_is_inside(zones, x, y);
    return is_known ? zones->heights_m[hg_at(x, y, zones->width)] : NAN;
}

/// The lesser rise of the two steps that lead up to a cell: a hillside goes on, a wall does not.
static float steady_rise(const hg_zones *zones, int x, int y, int dx, int dy) {
    const float before_m = height_of(zones, x - dx, y - dy);
    const float last_m = height_of(zones, x, y) - before_m;
    const float first_m = before_m - height_of(zones, x - 2 * dx, y - 2 * dy);
    if (first_m * last_m > 0) {
        return fabsf(first_m) < fabsf(last_m) ? first_m : last_m;
    }
    return 0;
}

/// From the cells around the point that are inside, of which there is one.
static void find_height(const hg_zones *zones, hg_fine_point *point) {
    double sum_m = 0;
    double weights = 0;
    float most = 0;
    for (int i = 0; i < 4; i++) {
        const neighbour n = neighbour_of(point->x, point->y, i);
        if (n.weight > 0 && hg_is_inside(zones, n.x, n.y)) {
            const float height_m =
                height_of(zones, n.x, n.y) +
                fabsf(n.away_x) * steady_rise(zones, n.x, n.y, i % 2 ? -1 : 1, 0) +
                fabsf(n.away_y) * steady_rise(zones, n.x, n.y, 0, i / 2 ? -1 : 1);
            sum_m += (double)n.weight * (double)height_m;
            weights += (double)n.weight;
            point->cell = n.weight > most ? (hg_point){(uint16_t)n.x, (uint16_t)n.y} : point->cell;
            most = hg_maxf(n.weight, most);
        }
    }
    point->height_m = hg_clampf((float)(sum_m / weights), zones->range_m[0], zones->range_m[1]);
}

static void move_along(hg_point inner, hg_point outer, int64_t steps, hg_fine_point *point) {
    point->x = (int64_t)inner.x * HG_FINE_STEPS + steps * (outer.x - inner.x);
    point->y = (int64_t)inner.y * HG_FINE_STEPS + steps * (outer.y - inner.y);
}

hg_fine_point hg_cut_edge(const hg_zones *zones, hg_point inner, hg_point outer) {
    hg_fine_point point = {.height_m = height_of(zones, inner.x, inner.y), .cell = inner};
    move_along(inner, outer, 0, &point);
    if (inner.x == outer.x && inner.y == outer.y) {
        return point;
    }
    int steps = 0;
    for (int stride = HG_FINE_STEPS / 2; stride > 0; stride /= 2) {
        move_along(inner, outer, steps + stride, &point);
        steps += hg_depth_at(zones, point.x, point.y) >= 0 ? stride : 0;
    }
    move_along(inner, outer, steps, &point);
    find_height(zones, &point);
    move_along(inner, outer, hg_clamp(steps, LEAST_STEPS, HG_FINE_STEPS - LEAST_STEPS), &point);
    return point;
}

hg_piece hg_cut_triangle(const hg_zones *zones, const hg_point corners[3]) {
    bool is_inside[3];
    int first = 0;
    size_t first_cell = SIZE_MAX;
    for (int i = 0; i < 3; i++) {
        const size_t cell = hg_at(corners[i].x, corners[i].y, zones->width);
        is_inside[i] = zones->classes[cell] != HG_CLASS_NONE;
        if (is_inside[i] && cell < first_cell) {
            first = i;
            first_cell = cell;
        }
    }
    hg_piece piece = {0};
    for (int i = first; i < first + 3; i++) {
        const int from = i % 3;
        const int to = (i + 1) % 3;
        if (is_inside[from]) {
            piece.inner[piece.count] = from;
            piece.outer[piece.count++] = from;
        }
        if (is_inside[from] != is_inside[to]) {
            piece.inner[piece.count] = is_inside[from] ? from : to;
            piece.outer[piece.count++] = is_inside[from] ? to : from;
        }
    }
    return piece;
}
