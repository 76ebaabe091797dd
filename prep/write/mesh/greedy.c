#include "prep/write/mesh/greedy.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "prep/write/mesh/fit.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

enum { RESERVED_TRIANGLES = 64 };

typedef struct {
    float error_m;
    int triangle;
} heap_entry;

typedef struct {
    hg_fit fit;
    int place; ///< in the heap, or -1
    int stamp; ///< the step at which it was last scanned
} candidate;

/// The heap holds the triangles with a flaw or too large an error, the worst first.
struct hg_refinement {
    hg_patch_heights patch;
    hg_mesh_goal goal;
    hg_fitting fitting;
    double edge_error_m;
    float best_m; ///< the least that the worst has been
    hg_delaunay d;
    candidate *candidates;
    heap_entry *heap;
    int heap_count, candidate_count, capacity, step;
};

static double height_at(const hg_patch_heights *patch, hg_point point) {
    return (double)patch->heights_m[hg_at(point.x, point.y, patch->stride)];
}

static void put(hg_refinement *r, int place, heap_entry entry) {
    r->heap[place] = entry;
    r->candidates[entry.triangle].place = place;
}

static void settle(hg_refinement *r, int place, heap_entry entry) {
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

static void update_heap(hg_refinement *r, int triangle) {
    candidate *c = &r->candidates[triangle];
    const int place = c->place;
    if ((double)c->fit.error_m > r->fitting.max_error_m || c->fit.flaw_m > 0) {
        settle(r, place >= 0 ? place : r->heap_count++,
               (heap_entry){hg_maxf(c->fit.error_m, c->fit.flaw_m), triangle});
    } else if (place >= 0) {
        c->place = -1;
        if (place < --r->heap_count) {
            settle(r, place, r->heap[r->heap_count]);
        }
    }
}

static void rescan(hg_refinement *r, int triangle) {
    if (!r->candidates || r->capacity < r->d.capacity) {
        r->candidates = hg_resize(r->candidates, (size_t)r->d.capacity, sizeof *r->candidates);
        r->heap = hg_resize(r->heap, (size_t)r->d.capacity, sizeof *r->heap);
        r->capacity = r->d.capacity;
    }
    while (r->candidate_count <= triangle) {
        r->candidates[r->candidate_count++] = (candidate){.place = -1};
    }
    candidate *c = &r->candidates[triangle];
    if (c->stamp != r->step) {
        c->stamp = r->step;
        const int *corners = r->d.starts + 3 * (size_t)triangle;
        const hg_point points[] = {r->d.points[corners[0]], r->d.points[corners[1]],
                                   r->d.points[corners[2]]};
        hg_fit_triangle(&r->fitting, &r->patch, points, &c->fit);
        update_heap(r, triangle);
    }
}

/// A side of the patch: steps of (dx, dy) from a corner.
typedef struct {
    hg_point start;
    int dx, dy;
} edge;

static hg_point along(edge e, int steps) {
    return (hg_point){(uint16_t)(e.start.x + steps * e.dx), (uint16_t)(e.start.y + steps * e.dy)};
}

static size_t zone_cell(const hg_refinement *r, hg_point point) {
    return hg_at(r->fitting.origin.x + point.x, r->fitting.origin.y + point.y,
                 r->fitting.zones->width);
}

/// Both cells at a change of class become vertices. So do some where the outline bends close by,
/// as a triangle between the two has no cell of its own to follow that with.
static int find_zone_split(const hg_refinement *r, edge e, int from, int to) {
    const hg_zones *zones = r->fitting.zones;
    const size_t first = zone_cell(r, along(e, from));
    for (int i = from + 1; i <= to; i++) {
        if (zones->classes[zone_cell(r, along(e, i))] != zones->classes[first]) {
            return hg_max(i - 1, from + 1);
        }
    }
    if (!zones->depths) {
        return -1;
    }
    const float ends[] = {zones->depths[first], zones->depths[zone_cell(r, along(e, to))]};
    for (int i = from + 1; i < to; i++) {
        const float depth = zones->depths[zone_cell(r, along(e, i))];
        const float straight = hg_mixf(ends[0], ends[1], (float)(i - from) / (float)(to - from));
        if (fabsf(depth) <= HG_DEPTH_STEPS && fabsf(depth - straight) > zones->slack) {
            return (from + to) / 2;
        }
    }
    return -1;
}

/// Where to split a part of an edge, or -1.
static int find_split(hg_refinement *r, edge e, int from, int to) {
    const int zone_split = r->fitting.zones && to > from + 1 ? find_zone_split(r, e, from, to) : -1;
    if (zone_split >= 0 ||
        (r->fitting.zones &&
         r->fitting.zones->classes[zone_cell(r, along(e, from))] == HG_CLASS_NONE)) {
        return zone_split;
    }
    const double from_m = height_at(&r->patch, along(e, from));
    const double slope_m = (height_at(&r->patch, along(e, to)) - from_m) / (to - from);
    double worst_m = 0;
    int worst = -1;
    for (int i = from + 1; i < to; i++) {
        const double miss_m =
            fabs(from_m + slope_m * (i - from) - height_at(&r->patch, along(e, i)));
        worst = miss_m > worst_m ? i : worst;
        worst_m = fmax(worst_m, miss_m);
    }
    if (worst_m > r->fitting.max_error_m) {
        return worst;
    }
    r->edge_error_m = fmax(r->edge_error_m, worst_m);
    return -1;
}

/// Douglas and Peucker's method.
static void simplify_edge(hg_refinement *r, edge e, int length) {
    int *ends = hg_alloc((size_t)length + 1, sizeof *ends);
    int pending = 0;
    ends[pending++] = length;
    for (int from = 0; pending > 0;) {
        const int split = find_split(r, e, from, ends[pending - 1]);
        if (split < 0) {
            from = ends[--pending];
        } else {
            const hg_point point = along(e, split);
            hg_delaunay_insert(&r->d, hg_delaunay_locate(&r->d, point), point);
            ends[pending++] = split;
        }
    }
    free(ends);
}

static bool fits_budget(const hg_refinement *r, hg_point point) {
    const bool is_on_border =
        point.x == 0 || point.y == 0 || point.x == r->patch.last.x || point.y == r->patch.last.y;
    const int64_t triangles =
        r->d.triangle_count + 2 - is_on_border +
        (int64_t)r->goal.per_border_point * (r->d.border_count + is_on_border);
    return r->goal.max_triangles == 0 || triangles <= r->goal.max_triangles;
}

hg_refinement *hg_start_refining(hg_patch_heights patch, hg_point origin, hg_mesh_goal goal) {
    hg_refinement *r = hg_alloc(1, sizeof *r);
    *r = (hg_refinement){
        patch,
        goal,
        {goal.zones, origin, goal.shares_edges, goal.max_error_m, goal.max_triangles > 0},
        .best_m = INFINITY,
        hg_delaunay_create(patch.last),
        .step = 1};
    for (int far = 0; goal.shares_edges && far < 2; far++) {
        simplify_edge(r, (edge){{0, far ? patch.last.y : 0}, 1, 0}, patch.last.x);
        simplify_edge(r, (edge){{far ? patch.last.x : 0, 0}, 0, 1}, patch.last.y);
    }
    hg_delaunay_reserve(&r->d, (int)(2 * goal.seed_count));
    for (size_t i = 0; i < goal.seed_count && fits_budget(r, goal.seeds[i]); i++) {
        hg_delaunay_insert(&r->d, hg_delaunay_locate(&r->d, goal.seeds[i]), goal.seeds[i]);
    }
    for (int triangle = 0; triangle < r->d.triangle_count; triangle++) {
        rescan(r, triangle);
    }
    return r;
}

float hg_worst_left(const hg_refinement *r) {
    return r->heap_count > 0 ? r->heap[0].error_m : 0;
}

/// Seeds may be joined by other diagonals than they were chosen with.
static bool mend_by_flip(hg_refinement *r, int triangle) {
    for (int side = 3 * triangle; side < 3 * triangle + 3; side++) {
        hg_point flipped[2][3];
        bool is_better = hg_delaunay_may_flip(&r->d, side, flipped);
        for (int i = 0; is_better && i < 2; i++) {
            hg_fit fit;
            hg_fit_triangle(&r->fitting, &r->patch, flipped[i], &fit);
            is_better = hg_maxf(fit.error_m, fit.flaw_m) < hg_worst_left(r);
        }
        if (is_better) {
            hg_delaunay_flip(&r->d, side);
            return true;
        }
    }
    return false;
}

int hg_refine_further(hg_refinement *r, float down_to_m, int most_points) {
    while (hg_worst_left(r) > down_to_m && r->d.point_count < most_points &&
           fits_budget(r, r->candidates[r->heap[0].triangle].fit.worst)) {
        const int triangle = r->heap[0].triangle;
        r->best_m = hg_minf(hg_worst_left(r), r->best_m);
        if (!r->goal.seeds || !mend_by_flip(r, triangle)) {
            hg_delaunay_insert(&r->d, triangle, r->candidates[triangle].fit.worst);
        }
        r->step++;
        for (int i = 0; i < r->d.changed_count; i++) {
            rescan(r, r->d.changed[i]);
        }
    }
    return r->d.point_count;
}

hg_delaunay hg_finish_refining(hg_refinement *r, hg_misfit *left) {
    *left = (hg_misfit){r->edge_error_m};
    for (int triangle = 0; triangle < r->d.triangle_count; triangle++) {
        const hg_fit fit = r->candidates[triangle].fit;
        left->error_m = (double)fit.error_m > left->error_m ? (double)fit.error_m : left->error_m;
        left->flaw_m = (double)fit.flaw_m > left->flaw_m ? (double)fit.flaw_m : left->flaw_m;
    }
    const hg_delaunay d = r->d;
    free(r->candidates);
    free(r->heap);
    free(r);
    return d;
}

hg_delaunay hg_refine(hg_patch_heights patch, hg_point origin, hg_mesh_goal goal, hg_misfit *left) {
    hg_refinement *r = hg_start_refining(patch, origin, goal);
    // A vertex may make things worse until some more have followed, so a large budget keeps those.
    r->goal.max_triangles -= goal.seeds ? RESERVED_TRIANGLES : 0;
    hg_refine_further(r, 0, INT_MAX);
    r->goal.max_triangles = goal.max_triangles;
    hg_refine_further(r, r->best_m, INT_MAX);
    return hg_finish_refining(r, left);
}
