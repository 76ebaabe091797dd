#include "prep/write/mesh/delaunay.h"

#include "common/base/memory.h"

#include <stdlib.h>

static int previous_edge(int edge) {
    return edge % 3 == 0 ? edge + 2 : edge - 1;
}

static hg_point start_of(const hg_delaunay *d, int edge) {
    return d->points[d->starts[edge]];
}

void hg_delaunay_reserve(hg_delaunay *d, int triangles) {
    if (triangles > d->capacity) {
        d->capacity = triangles + triangles / 2 + 256;
        const size_t count = (size_t)d->capacity;
        d->points = hg_resize(d->points, count + 2, sizeof *d->points);
        d->starts = hg_resize(d->starts, 3 * count, sizeof *d->starts);
        d->twins = hg_resize(d->twins, 3 * count, sizeof *d->twins);
        // A flip alters two triangles, and each flip adds to the new point's edges.
        d->changed = hg_resize(d->changed, 2 * count + 8, sizeof *d->changed);
        d->unchecked = hg_resize(d->unchecked, count + 8, sizeof *d->unchecked);
    }
}

/// Its first edge runs from `from` to `to`, against `twin`. The caller links the other two.
static int set_triangle(hg_delaunay *d, int triangle, int from, int to, int apex, int twin) {
    const int edge = 3 * triangle;
    d->starts[edge] = from;
    d->starts[edge + 1] = to;
    d->starts[edge + 2] = apex;
    hg_link_edges(d, edge, twin);
    d->changed[d->changed_count++] = triangle;
    return edge;
}

hg_delaunay hg_delaunay_create(hg_point last) {
    hg_delaunay d = {.point_count = 4, .triangle_count = 2, .border_count = 4};
    hg_delaunay_reserve(&d, 2);
    const hg_point corners[] = {{0, 0}, {last.x, 0}, last, {0, last.y}};
    for (int i = 0; i < 6; i++) {
        d.points[i % 4] = corners[i % 4];
        d.twins[i] = -1;
    }
    set_triangle(&d, 1, 0, 2, 3, set_triangle(&d, 0, 2, 0, 1, -1));
    return d;
}

void hg_delaunay_free(hg_delaunay *d) {
    free(d->points);
    free(d->starts);
    free(d->twins);
    free(d->changed);
    free(d->unchecked);
    *d = (hg_delaunay){0};
}

int hg_delaunay_locate(const hg_delaunay *d, hg_point point) {
    int triangle = d->changed[d->changed_count - 1];
    for (int side = 0; side < 3;) {
        const int edge = 3 * triangle + side;
        const bool is_beyond =
            hg_turn(start_of(d, edge), start_of(d, hg_next_edge(edge)), point) < 0;
        triangle = is_beyond ? d->twins[edge] / 3 : triangle;
        side = is_beyond ? 0 : side + 1;
    }
    return triangle;
}

/// Positive when the point across the edge lies inside the circle around the edge's triangle.
static inline int64_t depth_in_circle(const hg_delaunay *d, int edge, int next, int previous) {
    const hg_point a = start_of(d, edge), b = start_of(d, next), c = start_of(d, previous);
    const hg_point p = start_of(d, previous_edge(d->twins[edge]));
    const int64_t ax = a.x - p.x, ay = a.y - p.y;
    const int64_t bx = b.x - p.x, by = b.y - p.y;
    const int64_t cx = c.x - p.x, cy = c.y - p.y;
    return (ax * ax + ay * ay) * (bx * cy - by * cx) + (bx * bx + by * by) * (cx * ay - cy * ax) +
           (cx * cx + cy * cy) * (ax * by - ay * bx);
}

/// Sets the first edges of the two new triangles, which face the old one's apex.
static inline void flip(hg_delaunay *d, int edge, int next, int previous, int firsts[2]) {
    const int twin = d->twins[edge];
    const int from = d->starts[edge];
    const int to = d->starts[next];
    const int apex = d->starts[previous];
    const int across = d->starts[previous_edge(twin)];
    const int to_apex = d->twins[next];
    const int apex_from = d->twins[previous];
    const int from_across = d->twins[hg_next_edge(twin)];
    const int across_to = d->twins[previous_edge(twin)];
    const int first = firsts[0] = set_triangle(d, edge / 3, from, across, apex, from_across);
    const int second = firsts[1] = set_triangle(d, twin / 3, across, to, apex, across_to);
    hg_link_edges(d, first + 1, second + 2);
    hg_link_edges(d, first + 2, apex_from);
    hg_link_edges(d, second + 1, to_apex);
}

/// Each unchecked edge is the first of its triangle, and has the new point as that one's apex.
static void flip_until_delaunay(hg_delaunay *d, int unchecked) {
    while (unchecked > 0) {
        const int edge = d->unchecked[--unchecked];
        if (d->twins[edge] >= 0 && depth_in_circle(d, edge, edge + 1, edge + 2) > 0) {
            flip(d, edge, edge + 1, edge + 2, d->unchecked + unchecked);
            unchecked += 2;
        }
    }
}

bool hg_delaunay_may_flip(const hg_delaunay *d, int edge, hg_point flipped[2][3]) {
    if (d->twins[edge] < 0 ||
        depth_in_circle(d, edge, hg_next_edge(edge), previous_edge(edge)) != 0) {
        return false;
    }
    flipped[0][0] = start_of(d, edge);
    flipped[0][1] = flipped[1][0] = start_of(d, previous_edge(d->twins[edge]));
    flipped[1][1] = start_of(d, hg_next_edge(edge));
    flipped[0][2] = flipped[1][2] = start_of(d, previous_edge(edge));
    return true;
}

void hg_delaunay_flip(hg_delaunay *d, int edge) {
    d->changed_count = 0;
    flip(d, edge, hg_next_edge(edge), previous_edge(edge), d->unchecked);
}

void hg_delaunay_insert(hg_delaunay *d, int triangle, hg_point point) {
    hg_delaunay_reserve(d, d->triangle_count + 2);
    int split = -1;
    for (int edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        split =
            hg_turn(start_of(d, edge), start_of(d, hg_next_edge(edge)), point) == 0 ? edge : split;
    }
    // The edges around the cavity, in turn; they become a fan around the point.
    const int first = split < 0 ? 3 * triangle : hg_next_edge(split);
    const int twin = split < 0 ? -1 : d->twins[split];
    const int rim[4] = {first, hg_next_edge(first),
                        twin < 0 ? previous_edge(first) : hg_next_edge(twin),
                        twin < 0 ? first : previous_edge(twin)};
    const bool is_on_border = split >= 0 && twin < 0;
    const int count = 3 + (twin >= 0) - is_on_border;
    int corners[4];
    int outer[4];
    for (int i = 0; i < 4; i++) {
        corners[i] = d->starts[rim[i]];
        outer[i] = d->twins[rim[i]];
    }
    d->points[d->point_count] = point;
    d->changed_count = 0;
    for (int i = 0; i < count; i++) {
        const int reused = i == 0 ? triangle : twin / 3;
        const int slot = i == 0 || (i == 1 && twin >= 0) ? reused : d->triangle_count++;
        d->unchecked[i] =
            set_triangle(d, slot, corners[i], corners[(i + 1) % 4], d->point_count, outer[i]);
    }
    for (int i = 0; i < count; i++) {
        hg_link_edges(d, d->unchecked[i] + 1, d->unchecked[(i + 1) % count] + 2);
    }
    if (is_on_border) {
        d->twins[d->unchecked[1] + 1] = d->twins[d->unchecked[0] + 2] = -1;
        d->border_count++;
    }
    d->point_count++;
    flip_until_delaunay(d, count);
}
