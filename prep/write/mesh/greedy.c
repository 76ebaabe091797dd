#include "prep/write/mesh/greedy.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    float error_m;
    int triangle;
} heap_entry;

typedef struct {
    hg_point worst;
    float error_m;
    int place; ///< in the heap, or -1
    int stamp; ///< the point count when it was last scanned
} candidate;

/// The heap holds the triangles with too large an error, the worst first.
typedef struct {
    hg_patch_heights patch;
    double max_error_m;
    int margin;
    double edge_error_m;
    hg_delaunay d;
    candidate *candidates;
    heap_entry *heap;
    int heap_count, capacity;
} refinement;

static double height_at(const hg_patch_heights *patch, int x, int y) {
    return (double)patch->heights_m[hg_at(x, y, patch->stride)];
}

static void put(refinement *r, int place, heap_entry entry) {
    r->heap[place] = entry;
    r->candidates[entry.triangle].place = place;
}

static void settle(refinement *r, int place, heap_entry entry) {
    while (place > 0 && r->heap[(place - 1) / 2].error_m < entry.error_m) {
        put(r, place, r->heap[(place - 1) / 2]);
        place = (place - 1) / 2;
    }
    for (int child = 2 * place + 1; child < r->heap_count; child = 2 * place + 1) {
        child += child + 1 < r->heap_count && r->heap[child + 1].error_m > r->heap[child].error_m;
        if (r->heap[child].error_m <= entry.error_m) {
            break;
        }
        put(r, place, r->heap[child]);
        place = child;
    }
    put(r, place, entry);
}

static void update_heap(refinement *r, int triangle) {
    candidate *c = &r->candidates[triangle];
    const int place = c->place;
    if ((double)c->error_m > r->max_error_m) {
        settle(r, place >= 0 ? place : r->heap_count++, (heap_entry){c->error_m, triangle});
    } else if (place >= 0) {
        c->place = -1;
        if (place < --r->heap_count) {
            settle(r, place, r->heap[r->heap_count]);
        }
    }
}

static void rescan(refinement *r, int triangle) {
    if (!r->candidates || r->capacity < r->d.capacity) {
        r->candidates = hg_resize(r->candidates, (size_t)r->d.capacity, sizeof *r->candidates);
        r->heap = hg_resize(r->heap, (size_t)r->d.capacity, sizeof *r->heap);
        while (r->capacity < r->d.capacity) {
            r->candidates[r->capacity++] = (candidate){.place = -1};
        }
    }
    candidate *c = &r->candidates[triangle];
    if (c->stamp != r->d.point_count) {
        c->stamp = r->d.point_count;
        const int *corners = r->d.starts + 3 * (size_t)triangle;
        c->error_m = hg_scan_triangle(
            &r->patch,
            (hg_point[]){r->d.points[corners[0]], r->d.points[corners[1]], r->d.points[corners[2]]},
            r->margin, &c->worst);
        update_heap(r, triangle);
    }
}

/// Douglas and Peucker's method, along `length` steps of (dx, dy) from a corner.
static void simplify_edge(refinement *r, hg_point start, int dx, int dy, int length) {
    int *ends = hg_alloc((size_t)length + 1, sizeof *ends);
    int pending = 0;
    ends[pending++] = length;
    for (int from = 0; pending > 0;) {
        const int to = ends[pending - 1];
        const double from_m = height_at(&r->patch, start.x + from * dx, start.y + from * dy);
        const double slope_m =
            (height_at(&r->patch, start.x + to * dx, start.y + to * dy) - from_m) / (to - from);
        double worst_m = 0;
        int worst = -1;
        for (int i = from + 1; i < to; i++) {
            const double miss_m = fabs(from_m + slope_m * (i - from) -
                                       height_at(&r->patch, start.x + i * dx, start.y + i * dy));
            worst = miss_m > worst_m ? i : worst;
            worst_m = fmax(worst_m, miss_m);
        }
        if (worst_m <= r->max_error_m) {
            r->edge_error_m = fmax(r->edge_error_m, worst_m);
            from = ends[--pending];
        } else {
            const hg_point point = {(uint16_t)(start.x + worst * dx),
                                    (uint16_t)(start.y + worst * dy)};
            hg_delaunay_insert(&r->d, hg_delaunay_locate(&r->d, point), point);
            ends[pending++] = worst;
        }
    }
    free(ends);
}

static bool fits_budget(const refinement *r, hg_mesh_goal goal, hg_point point) {
    const bool is_on_border =
        point.x == 0 || point.y == 0 || point.x == r->patch.last.x || point.y == r->patch.last.y;
    const int64_t triangles = r->d.triangle_count + 2 - is_on_border +
                              (int64_t)goal.per_border_point * (r->d.border_count + is_on_border);
    return goal.max_triangles == 0 || triangles <= goal.max_triangles;
}

hg_delaunay hg_refine(hg_patch_heights patch, hg_mesh_goal goal, double *error_m) {
    refinement r = {.patch = patch,
                    .max_error_m = goal.max_error_m,
                    .margin = goal.shares_edges,
                    .d = hg_delaunay_create(patch.last)};
    for (int far = 0; goal.shares_edges && far < 2; far++) {
        simplify_edge(&r, (hg_point){0, far ? patch.last.y : 0}, 1, 0, patch.last.x);
        simplify_edge(&r, (hg_point){far ? patch.last.x : 0, 0}, 0, 1, patch.last.y);
    }
    for (int triangle = 0; triangle < r.d.triangle_count; triangle++) {
        rescan(&r, triangle);
    }
    while (r.heap_count > 0 && fits_budget(&r, goal, r.candidates[r.heap[0].triangle].worst)) {
        const int triangle = r.heap[0].triangle;
        hg_delaunay_insert(&r.d, triangle, r.candidates[triangle].worst);
        for (int i = 0; i < r.d.changed_count; i++) {
            rescan(&r, r.d.changed[i]);
        }
    }
    *error_m = r.edge_error_m;
    for (int triangle = 0; triangle < r.d.triangle_count; triangle++) {
        *error_m = fmax(*error_m, (double)r.candidates[triangle].error_m);
    }
    free(r.candidates);
    free(r.heap);
    return r.d;
}
