// A Delaunay triangulation of a rectangle of whole-number points, built one point at a time with
// Lawson's flips. All tests are exact.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { HG_MAX_MESH_SIDE = 25000 }; ///< keeps the circle test within 64 bits

typedef struct {
    uint16_t x, y;
} hg_point;

/// Half-edge e belongs to triangle e / 3 and starts at point `starts[e]`. With y pointing down,
/// triangles turn clockwise.
typedef struct {
    hg_point *points;
    int *starts;
    int *twins; ///< -1 on the border
    int point_count, triangle_count, border_count;
    int capacity; ///< in triangles
    int *changed; ///< triangles that the last step made or altered, some more than once
    int changed_count;
    int *unchecked;
} hg_delaunay;

/// Two triangles from (0, 0) to (last.x, last.y), both of which are changed.
hg_delaunay hg_delaunay_create(hg_point last);
void hg_delaunay_reserve(hg_delaunay *d, int triangles);
void hg_delaunay_free(hg_delaunay *d);

/// A triangle that holds the point, inside or on an edge.
int hg_delaunay_locate(const hg_delaunay *d, hg_point point);

/// The point lies in or on that triangle, and is none of its corners.
void hg_delaunay_insert(hg_delaunay *d, int triangle, hg_point point);

/// Four points on one circle may have either diagonal. If so, sets the triangles of the other.
bool hg_delaunay_may_flip(const hg_delaunay *d, int edge, hg_point flipped[2][3]);
void hg_delaunay_flip(hg_delaunay *d, int edge);

static inline int hg_next_edge(int edge) {
    return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static inline void hg_link_edges(const hg_delaunay *d, int edge, int twin) {
    d->twins[edge] = twin;
    if (twin >= 0) {
        d->twins[twin] = edge;
    }
}

/// Twice the area of a triangle; positive in the triangulation's own turn.
static inline int64_t hg_turn(hg_point a, hg_point b, hg_point c) {
    return (int64_t)(b.x - a.x) * (c.y - a.y) - (int64_t)(b.y - a.y) * (c.x - a.x);
}
