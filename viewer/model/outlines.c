#include "viewer/model/outlines.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_TOLERANCE_CELLS 1.0F
#define CORNER_COST 4.0 // in squared cells
enum { FEWEST_SIDES = 4, SWEEPS = 2 };

/// The middle of the border between a cell of the region and one outside it.
typedef struct {
    float x, y;
    int owned; ///< 1 or -1
} crack;

typedef struct {
    const uint16_t *keys;
    const int *ranks;
    uint8_t *is_traced; ///< of each cell's north border
    crack *cracks;      ///< of one outline, twice over
    hg_moments *sums;   ///< of the cracks before each
    int count, room;
    int *corners, corner_count; ///< the first crack of each side
    hg_sides sides;
} tracer;

hg_moments hg_centred(hg_moments p) {
    const double x = p.x / p.n, y = p.y / p.n;
    return (hg_moments){p.n, 0, 0, p.xx - x * p.x, p.xy - x * p.y, p.yy - y * p.y};
}

static void add_crack(tracer *t, int inside, int step) {
    if (2 * t->count + 2 >= t->room) {
        t->room = 2 * t->room + HG_SITE;
        t->cracks = hg_resize(t->cracks, (size_t)t->room, sizeof *t->cracks);
        t->sums = hg_resize(t->sums, (size_t)t->room, sizeof *t->sums);
        t->corners = hg_resize(t->corners, (size_t)t->room, sizeof *t->corners);
    }
    const int own = t->ranks[t->keys[inside]];
    const int other = t->ranks[t->keys[inside + step]];
    const int row = inside / HG_SITE, down = step / HG_SITE;
    t->cracks[t->count++] =
        (crack){(float)(inside % HG_SITE) + (float)(step % HG_SITE) / 2,
                (float)row + (float)down / 2, other >= 0 && own > other ? 1 : -1};
}

/// Clockwise around the region, from the north border of a cell.
static void follow(tracer *t, int first) {
    static const int ways[] = {-HG_SITE, 1, HG_SITE, -1}; // each a right turn from the last
    const uint16_t key = t->keys[first];
    int at = first;
    int out = 0;
    t->count = 0;
    do {
        add_crack(t, at, ways[out]);
        t->is_traced[at] |= out == 0;
        const int ahead = at + ways[(out + 1) % 4];
        if (t->keys[ahead] != key) {
            out = (out + 1) % 4;
        } else if (t->keys[ahead + ways[out]] != key) {
            at = ahead;
        } else {
            at = ahead + ways[out];
            out = (out + 3) % 4;
        }
    } while (at != first || out != 0);
    memcpy(t->cracks + t->count, t->cracks, (size_t)t->count * sizeof *t->cracks);
    t->sums[0] = (hg_moments){0};
    for (int i = 0; i < 2 * t->count; i++) {
        const hg_moments s = t->sums[i];
        const double x = (double)t->cracks[i].x, y = (double)t->cracks[i].y;
        t->sums[i + 1] =
            (hg_moments){s.n + 1, s.x + x, s.y + y, s.xx + x * x, s.xy + x * y, s.yy + y * y};
    }
}

/// `from` may lie a whole turn before or after the first.
static hg_moments moments_of(const tracer *t, int from, int to) {
    const int turn = from < 0 ? t->count : (from >= t->count ? -t->count : 0);
    const hg_moments *a = &t->sums[from + turn], *b = &t->sums[to + turn];
    return (hg_moments){b->n - a->n,   b->x - a->x,   b->y - a->y,
                        b->xx - a->xx, b->xy - a->xy, b->yy - a->yy};
}

/// Of the best line through those cracks.
static double error_of(const tracer *t, int from, int to) {
    const hg_moments m = hg_centred(moments_of(t, from, to));
    return (m.xx + m.yy) / 2 - sqrt((m.xx - m.yy) * (m.xx - m.yy) / 4 + m.xy * m.xy);
}

/// Douglas and Peucker's. Adds the corners from `from` on, and before `to`.
// NOLINTNEXTLINE(misc-no-recursion): each part is shorter
static void split(tracer *t, int from, int to, int forced) {
    const crack a = t->cracks[from], b = t->cracks[to];
    const float length = hypotf(b.x - a.x, b.y - a.y);
    int furthest = from;
    float most = forced > 0 ? -1 : FIRST_TOLERANCE_CELLS * length;
    for (int i = from + 1; i < to; i++) {
        const float x = t->cracks[i].x - a.x, y = t->cracks[i].y - a.y;
        const float apart = length > 0 ? fabsf(x * (b.y - a.y) - y * (b.x - a.x)) : x * x + y * y;
        furthest = apart > most ? i : furthest;
        most = hg_maxf(most, apart);
    }
    if (furthest == from) {
        t->corners[t->corner_count++] = from;
    } else {
        split(t, from, furthest, forced - 1);
        split(t, furthest, to, forced - 1);
    }
}

/// Any number of a corner, around and around.
static int corner_at(const tracer *t, int number) {
    const int turns = hg_floor_div(number, t->corner_count);
    return t->corners[number - turns * t->corner_count] + turns * t->count;
}

/// The best place from `first` to `last` to cut the cracks from `from` to `to` in two.
static int best_cut(const tracer *t, int from, int first, int last, int to, double *error) {
    enum { ENDS = 6 }; // a cut in the middle of a long side is never the best
    int best = first;
    *error = HUGE_VAL;
    for (int cut = first; cut <= last;
         cut = cut < first + ENDS ? cut + 1 : hg_max(cut + 1, last - ENDS)) {
        const double sum = error_of(t, from, cut) + error_of(t, cut, to);
        best = sum < *error ? cut : best;
        *error = fmin(sum, *error);
    }
    return best;
}

/// Shares a side out among its neighbours, where that costs little.
static void drop_sides(tracer *t) {
    for (int i = 0; i < t->corner_count && t->corner_count > FEWEST_SIDES; i++) {
        const int from = corner_at(t, i - 1), first = corner_at(t, i);
        const int last = corner_at(t, i + 1), to = corner_at(t, i + 2);
        double error = 0;
        const int cut = best_cut(t, from, first, last, to, &error);
        if (error < error_of(t, from, first) + error_of(t, first, last) + error_of(t, last, to) +
                        CORNER_COST) {
            const bool is_last = i + 1 == t->corner_count;
            t->corners[is_last ? 0 : i + 1] = is_last ? cut - t->count : cut;
            t->corner_count--;
            memmove(t->corners + i, t->corners + i + 1,
                    (size_t)(t->corner_count - i) * sizeof *t->corners);
            i--;
        }
    }
}

static void shift_corners(tracer *t) {
    enum { REACH = 4 };
    for (int i = 0; i < t->corner_count; i++) {
        const int from = corner_at(t, i - 1), to = corner_at(t, i + 1);
        double error = 0;
        t->corners[i] = best_cut(t, from, hg_max(t->corners[i] - REACH, from + 1),
                                 hg_min(t->corners[i] + REACH, to - 1), to, &error);
    }
}

static const crack *crack_at(const tracer *t, int number) {
    return &t->cracks[number - hg_floor_div(number, t->count) * t->count];
}

static void add_side(tracer *t, int number, uint16_t key) {
    const int from = corner_at(t, number), to = corner_at(t, number + 1);
    const crack *before = crack_at(t, from - 1), *first = crack_at(t, from);
    const crack *last = crack_at(t, to - 1), *after = crack_at(t, to);
    hg_side side = {moments_of(t, from, to),
                    .start = {(before->x + first->x) / 2, (before->y + first->y) / 2}, key,
                    number + 1 == t->corner_count};
    const float chord[] = {(last->x + after->x) / 2 - side.start[0],
                           (last->y + after->y) / 2 - side.start[1]};
    const hg_moments m = hg_centred(side.points);
    const float angle =
        to - from > 2 ? (float)atan2(2 * m.xy, m.xx - m.yy) / 2 : atan2f(chord[1], chord[0]);
    const float sign = cosf(angle) * chord[0] + sinf(angle) * chord[1] < 0 ? -1 : 1;
    side.way[0] = sign * cosf(angle);
    side.way[1] = sign * sinf(angle);
    int owned = 0;
    for (int i = from; i < to; i++) {
        owned += crack_at(t, i)->owned;
    }
    side.is_owned = 3 * owned > from - to; // a third of it is enough, or both might leave it
    HG_APPEND(t->sides.items, t->sides.count, side);
}

static void add_outline(tracer *t, int first) {
    follow(t, first);
    bool is_owned = false;
    for (int i = 0; i < t->count; i++) {
        is_owned |= t->cracks[i].owned > 0;
    }
    if (!is_owned) {
        return;
    }
    t->corner_count = 0;
    split(t, 0, t->count, 2);
    for (int sweep = 0; sweep < SWEEPS && t->corner_count >= FEWEST_SIDES; sweep++) {
        drop_sides(t);
        shift_corners(t);
    }
    for (int i = 0; i < t->corner_count; i++) {
        add_side(t, i, t->keys[first]);
    }
}

hg_sides hg_trace_outlines(const uint16_t *keys, const int *ranks) {
    tracer t = {keys, ranks, hg_alloc_zero(HG_SITE_CELLS, 1)};
    for (int i = HG_SITE_FIRST; i < HG_SITE_END; i++) {
        if (keys[i] != keys[i - HG_SITE] && ranks[keys[i]] > 0 && !t.is_traced[i]) {
            add_outline(&t, i);
        }
    }
    free(t.corners);
    free(t.sums);
    free(t.cracks);
    free(t.is_traced);
    return t.sides;
}
