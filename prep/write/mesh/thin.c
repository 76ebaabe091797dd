#include "prep/write/mesh/thin.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "prep/write/mesh/stars.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define LEAST_SINE 1e-4 // of a new triangle's angle, so that no reader's rounding flips it
enum { MOST_TRIES = 12, LEAST_YIELD = 256 }; // a round that drops under one in so many is the last

/// The levels of all the first triangles that one may overlap.
typedef struct {
    float low, high;
} span;

typedef struct {
    hg_mesh *plan;
    span *spans;
    float slack;
    bool *is_stale; ///< by vertex: its star has changed in this round
} thinning;

typedef struct {
    const uint32_t *first, *end;
} star;

static span joined(span a, span b) {
    return (span){hg_minf(a.low, b.low), hg_maxf(a.high, b.high)};
}

static bool turns_left(const float *from, const float *a, const float *b) {
    const double ax = (double)a[0] - (double)from[0], ay = (double)a[1] - (double)from[1];
    const double bx = (double)b[0] - (double)from[0], by = (double)b[1] - (double)from[1];
    return ax * by - ay * bx > LEAST_SINE * (fabs(ax) + fabs(ay)) * (fabs(bx) + fabs(by));
}

static bool sees_all(const hg_mesh *plan, star s, uint32_t from) {
    for (const uint32_t *corner = s.first; corner < s.end; corner++) {
        const uint32_t a = hg_vertex_after(plan, *corner, 1);
        const uint32_t b = hg_vertex_after(plan, *corner, 2);
        if (a != from && b != from &&
            !turns_left(plan->positions[from], plan->positions[a], plan->positions[b])) {
            return false;
        }
    }
    return true;
}

static void merge_into(const thinning *t, star s, uint32_t heir, span levels) {
    for (const uint32_t *corner = s.first; corner < s.end; corner++) {
        uint32_t *triangle = t->plan->triangles[*corner / 3];
        t->is_stale[hg_vertex_after(t->plan, *corner, 1)] = true;
        triangle[*corner % 3] = heir;
        t->spans[*corner / 3] = levels;
    }
}

static void try_to_merge(const thinning *t, star s) {
    uint32_t unpaired = 0; // a closed star has each neighbour twice
    span levels = {INFINITY, -INFINITY};
    for (const uint32_t *corner = s.first; corner < s.end; corner++) {
        unpaired ^= hg_vertex_after(t->plan, *corner, 1) ^ hg_vertex_after(t->plan, *corner, 2);
        levels = joined(levels, t->spans[*corner / 3]);
    }
    if (unpaired != 0 || levels.high - levels.low > t->slack) {
        return;
    }
    for (int i = 0; i < MOST_TRIES && s.first + i < s.end; i++) {
        const uint32_t heir = hg_vertex_after(t->plan, s.first[i], 1);
        if (sees_all(t->plan, s, heir)) {
            merge_into(t, s, heir, levels);
            return;
        }
    }
}

static void thin_once(const thinning *t) {
    hg_mesh *plan = t->plan;
    hg_stars stars = hg_find_stars(plan);
    memset(t->is_stale, 0, plan->vertex_count * sizeof *t->is_stale);
    for (size_t vertex = 0; vertex < plan->vertex_count; vertex++) {
        const star s = {stars.corners + stars.starts[vertex],
                        stars.corners + stars.starts[vertex + 1]};
        if (s.first < s.end && !t->is_stale[vertex]) {
            try_to_merge(t, s);
        }
    }
    hg_stars_free(&stars);
    size_t kept = 0;
    for (size_t i = 0; i < plan->triangle_count; i++) {
        const uint32_t *v = plan->triangles[i];
        if (v[0] != v[1] && v[1] != v[2] && v[2] != v[0]) {
            memmove(plan->triangles[kept], v, sizeof *plan->triangles);
            t->spans[kept++] = t->spans[i];
        }
    }
    plan->triangle_count = kept;
}

static void thin(hg_mesh *plan, const float *levels, float slack) {
    const thinning t = {plan, hg_alloc_zero(plan->triangle_count, sizeof *t.spans), slack,
                        hg_alloc(plan->vertex_count, sizeof *t.is_stale)};
    for (size_t i = 0; levels && i < plan->triangle_count; i++) {
        t.spans[i] = (span){INFINITY, -INFINITY};
        for (int j = 0; j < 3; j++) {
            const float level = levels[plan->triangles[i][j]];
            t.spans[i] = joined(t.spans[i], (span){level, level});
        }
    }
    size_t before = 0;
    do {
        before = plan->triangle_count;
        thin_once(&t);
    } while ((before - plan->triangle_count) * LEAST_YIELD > before);
    free(t.is_stale);
    free(t.spans);
}

hg_mesh hg_thin(const hg_mesh *surface, hg_class only, const float *levels, float slack) {
    hg_mesh plan = {.positions = surface->positions, .vertex_count = surface->surface_vertices};
    for (size_t i = 0; i < surface->surface_triangles; i++) {
        const uint32_t *v = surface->triangles[i];
        if (only == HG_CLASS_NONE || surface->classes[i] == only) {
            hg_add_triangle(&plan, v[0], v[1], v[2]);
        }
    }
    if (plan.triangle_count > 0) {
        thin(&plan, levels, slack);
    }
    return (hg_mesh){.triangles = plan.triangles, .triangle_count = plan.triangle_count};
}
