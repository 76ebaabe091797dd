#include "prep/write/mesh/reduce.h"

#include "common/base/memory.h"
#include "prep/write/mesh/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CORNERS = 20, NARROW_ROUNDS = 3, MOST_ROUNDS = 6, GONE = -1 };

typedef struct {
    hg_delaunay *d;
    hg_patch_heights patch;
    hg_fitting fitting;
    int *edges;     ///< by point: one that starts there, or GONE
    bool *is_stale; ///< by point: its neighbours have changed since it was tried
    float error_m;
} reduction;

/// A polygon, with the best way found to fill the part from corner i to corner j.
typedef struct {
    int count;
    int points[MOST_CORNERS], outer[MOST_CORNERS], triangles[MOST_CORNERS];
    int used;
    float errors_m[MOST_CORNERS][MOST_CORNERS]; ///< negative until it is known
    uint8_t apexes[MOST_CORNERS][MOST_CORNERS];
} hole;

/// False for a point on the border, or with too many neighbours.
static bool open_hole(const reduction *r, int point, hole *h) {
    h->count = h->used = 0;
    int edge = r->edges[point];
    do {
        if (edge < 0 || h->count == MOST_CORNERS) {
            return false;
        }
        const int rim = hg_next_edge(edge);
        h->points[h->count] = r->d->starts[rim];
        h->outer[h->count] = r->d->twins[rim];
        h->triangles[h->count++] = edge / 3;
        edge = r->d->twins[hg_next_edge(rim)];
    } while (edge != r->edges[point]);
    return true;
}

/// Adds the triangles around it too, which gives more ways to fill it.
static void widen(const reduction *r, hole *h) {
    for (int i = h->count - 1; i >= 0 && h->count < MOST_CORNERS; i--) {
        const int across = h->outer[i];
        const int apex = across < 0 ? GONE : r->d->starts[hg_next_edge(hg_next_edge(across))];
        bool is_new = apex != GONE;
        for (int j = 0; j < h->count; j++) {
            is_new &= h->points[j] != apex;
        }
        if (is_new) {
            const size_t after = (size_t)(h->count - i - 1) * sizeof(int);
            memmove(h->points + i + 2, h->points + i + 1, after);
            memmove(h->outer + i + 2, h->outer + i + 1, after);
            h->points[i + 1] = apex;
            h->outer[i] = r->d->twins[hg_next_edge(across)];
            h->outer[i + 1] = r->d->twins[hg_next_edge(hg_next_edge(across))];
            h->triangles[h->count++] = across / 3;
        }
    }
}

/// Infinite for one that will not do.
static float error_of(const reduction *r, const hg_point corners[3]) {
    hg_fit fit;
    hg_fit_triangle(&r->fitting, &r->patch, corners, &fit);
    return (double)fit.error_m <= r->fitting.max_error_m && fit.flaw_m == 0 ? fit.error_m
                                                                            : INFINITY;
}

// NOLINTNEXTLINE(misc-no-recursion): the part shrinks
static float solve(const reduction *r, hole *h, int i, int j) {
    // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): i < j, so it is set
    if (h->errors_m[i][j] >= 0) {
        return h->errors_m[i][j];
    }
    float best_m = INFINITY;
    for (int k = i + 1; k < j; k++) {
        const hg_point corners[] = {r->d->points[h->points[i]], r->d->points[h->points[k]],
                                    r->d->points[h->points[j]]};
        if (hg_turn(corners[0], corners[1], corners[2]) <= 0 || h->errors_m[i][k] >= best_m ||
            h->errors_m[k][j] >= best_m) {
            continue;
        }
        float error_m = error_of(r, corners);
        error_m = error_m < best_m ? hg_maxf(error_m, solve(r, h, i, k)) : error_m;
        error_m = error_m < best_m ? hg_maxf(error_m, solve(r, h, k, j)) : error_m;
        if (error_m < best_m) {
            best_m = error_m;
            h->apexes[i][j] = (uint8_t)k;
        }
    }
    return h->errors_m[i][j] = best_m;
}

/// Returns the edge from corner j to corner i.
// NOLINTNEXTLINE(misc-no-recursion)
static int fill(const reduction *r, hole *h, int i, int j) {
    if (j == i + 1) {
        return h->outer[i];
    }
    const int corners[] = {i, h->apexes[i][j], j};
    const int first = 3 * h->triangles[h->used++];
    for (int side = 0; side < 3; side++) {
        const int point = r->d->starts[first + side] = h->points[corners[side]];
        r->edges[point] = first + side;
        r->is_stale[point] = true;
    }
    hg_link_edges(r->d, first, fill(r, h, i, corners[1]));
    hg_link_edges(r->d, first + 1, fill(r, h, corners[1], j));
    return first + 2;
}

/// A sliver holds no cell that would tell where the outline runs, so those triangles stay.
static bool meets_outline(const reduction *r, const hole *h) {
    const hg_zones *zones = r->fitting.zones;
    int inside = 0;
    for (int i = 0; zones && i < h->count; i++) {
        const hg_point point = r->d->points[h->points[i]];
        inside += hg_is_inside(zones, r->fitting.origin.x + point.x, r->fitting.origin.y + point.y);
    }
    return zones && inside < h->count;
}

static void try_to_drop(reduction *r, int point, bool is_wide) {
    hole h;
    if (!open_hole(r, point, &h)) {
        return;
    }
    if (is_wide) {
        widen(r, &h);
    }
    for (int i = 0; i < h.count; i++) {
        for (int j = i + 1; j < h.count; j++) {
            h.errors_m[i][j] = j == i + 1 ? 0 : -1;
        }
    }
    if (meets_outline(r, &h) || solve(r, &h, 0, h.count - 1) == INFINITY) {
        return;
    }
    r->error_m = hg_maxf(r->error_m, h.errors_m[0][h.count - 1]);
    hg_link_edges(r->d, fill(r, &h, 0, h.count - 1), h.outer[h.count - 1]);
    r->edges[point] = GONE;
    while (h.used < h.count) {
        r->d->starts[3 * (size_t)h.triangles[h.used++]] = GONE;
    }
}

static void close_gaps(const reduction *r) {
    hg_delaunay *d = r->d;
    int *numbers = r->edges;
    const int points = d->point_count;
    const size_t triangles = (size_t)d->triangle_count;
    d->point_count = d->triangle_count = 0;
    for (int i = 0; i < points; i++) {
        if (r->edges[i] != GONE) {
            d->points[d->point_count] = d->points[i];
            numbers[i] = d->point_count++;
        }
    }
    for (size_t i = 0; i < triangles; i++) {
        if (d->starts[3 * i] != GONE) {
            int *kept = d->starts + 3 * (size_t)d->triangle_count++;
            for (size_t side = 0; side < 3; side++) {
                kept[side] = numbers[d->starts[3 * i + side]];
            }
        }
    }
}

void hg_reduce(hg_delaunay *d, hg_patch_heights patch, hg_point origin, hg_mesh_goal goal,
               hg_misfit *left) {
    const size_t points = (size_t)d->point_count;
    reduction r = {d,
                   patch,
                   {goal.zones, origin, goal.shares_edges, goal.max_error_m},
                   hg_alloc_zero(points, sizeof *r.edges),
                   memset(hg_alloc(points, 1), true, points)};
    for (int edge = 0; edge < 3 * d->triangle_count; edge++) {
        r.edges[d->starts[edge]] = edge;
    }
    for (int round = 0; round < MOST_ROUNDS; round++) {
        for (int point = 0; point < d->point_count; point++) {
            if (r.edges[point] != GONE && (r.is_stale[point] || round == NARROW_ROUNDS)) {
                r.is_stale[point] = false;
                try_to_drop(&r, point, round >= NARROW_ROUNDS);
            }
        }
    }
    close_gaps(&r);
    left->error_m = fmax(left->error_m, (double)r.error_m);
    free(r.is_stale);
    free(r.edges);
}
