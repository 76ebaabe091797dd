#include "viewer/model/edges.h"

#include "common/base/memory.h"

#define SQUARING_COST 8.0 // in squared cells
#define LONGEST_VOTE_CELLS 40.0
#define LEAST_STEP_CELLS 0.9F
#define FURTHEST_CORNER_CELLS 2.5F

static int bin_of(double sum, double count) {
    return (int)(sum / count) / HG_GRAIN_CELLS + 1;
}

void hg_add_to_grain(hg_grain *grain, hg_sides sides) {
    for (const hg_side *side = sides.items; side < sides.items + sides.count; side++) {
        const hg_moments *p = &side->points;
        const float weight = (float)pow(fmin(p->n, LONGEST_VOTE_CELLS), 3);
        const float angle = 4 * atan2f(side->way[1], side->way[0]);
        const float vote[] = {weight * cosf(angle), weight * sinf(angle)};
        for (int i = 0; i < 9; i++) {
            float *sum =
                grain->sums[bin_of(p->y, p->n) + i / 3 - 1][bin_of(p->x, p->n) + i % 3 - 1];
            sum[0] += vote[0];
            sum[1] += vote[1];
        }
    }
}

static void square(hg_side *side, const hg_grain *grain) {
    const hg_moments *p = &side->points;
    const float *sum = grain->sums[bin_of(p->y, p->n)][bin_of(p->x, p->n)];
    const float own = atan2f(side->way[1], side->way[0]);
    const float angle = own + remainderf(atan2f(sum[1], sum[0]) / 4 - own, (float)HG_PI / 2);
    const hg_moments m = hg_centred(*p);
    if (hg_error_along(m, (double)cosf(angle), (double)sinf(angle)) <
        hg_error_along(m, (double)side->way[0], (double)side->way[1]) + SQUARING_COST) {
        side->way[0] = cosf(angle);
        side->way[1] = sinf(angle);
    }
}

/// Of the point on the side's line that is nearest to `to`.
static hg_edge edge_from(const hg_side *side, const float to[2]) {
    const float x = (float)(side->points.x / side->points.n);
    const float y = (float)(side->points.y / side->points.n);
    const float along = (to[0] - x) * side->way[0] + (to[1] - y) * side->way[1];
    return (hg_edge){x + along * side->way[0],
                     y + along * side->way[1],
                     {side->way[0], side->way[1]},
                     .key = side->key,
                     side->is_owned};
}

/// Two sides meet where their lines cross. When that is far off, a step joins them.
static void add_corner(hg_edges *edges, const hg_side *before, const hg_side *side) {
    hg_edge step = edge_from(before, side->start);
    hg_edge edge = edge_from(side, side->start);
    const float gap[] = {edge.x - step.x, edge.y - step.y};
    const float sine = before->way[0] * side->way[1] - before->way[1] * side->way[0];
    const float across = gap[0] * before->way[1] - gap[1] * before->way[0];
    const float length = hypotf(gap[0], gap[1]);
    if (fabsf(across) < FURTHEST_CORNER_CELLS * fabsf(sine)) {
        edge.x += across / sine * edge.way[0];
        edge.y += across / sine * edge.way[1];
    } else if (length < LEAST_STEP_CELLS) { // the shorter side gives way
        const float share = (float)(before->points.n / (before->points.n + side->points.n));
        edge.x -= share * gap[0];
        edge.y -= share * gap[1];
    } else {
        step.way[0] = gap[0] / length;
        step.way[1] = gap[1] / length;
        step.is_owned |= side->is_owned;
        HG_APPEND(edges->items, edges->count, step);
    }
    HG_APPEND(edges->items, edges->count, edge);
}

/// One that its neighbours have squeezed out keeps its way.
static void aim_at(hg_edge *edge, const hg_edge *next) {
    const float east = next->x - edge->x, south = next->y - edge->y;
    if (east * edge->way[0] + south * edge->way[1] > 0) {
        edge->way[0] = east / hypotf(east, south);
        edge->way[1] = south / hypotf(east, south);
    }
}

hg_edges hg_join_sides(hg_sides sides, const hg_grain *grain) {
    hg_edges edges = {0};
    for (int first = 0, last = 0; last < sides.count; last++) {
        square(&sides.items[last], grain);
        if (!sides.items[last].is_last) {
            continue;
        }
        const int start = edges.count;
        for (int i = first; i <= last; i++) {
            add_corner(&edges, &sides.items[i == first ? last : i - 1], &sides.items[i]);
        }
        for (int i = start; i < edges.count; i++) {
            hg_edge *edge = &edges.items[i];
            edge->before = (i == start ? edges.count : i) - 1;
            edge->next = i + 1 == edges.count ? start : i + 1;
            aim_at(edge, &edges.items[edge->next]);
        }
        first = last + 1;
    }
    return edges;
}
