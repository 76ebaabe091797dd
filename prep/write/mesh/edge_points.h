// New vertices on the edges of a mesh, so that both triangles at an edge get the same one.
#pragma once

#include <stddef.h>
#include <stdint.h>

/// Starts as all zero.
typedef struct {
    struct hg_edge_point *slots;
    size_t count, room;
} hg_edge_points;

/// Where the vertex of an edge in this direction is kept, until the next call. It is HG_NO_VERTEX
/// at first, and the caller then sets it.
uint32_t *hg_edge_point(hg_edge_points *points, uint32_t from, uint32_t to);
void hg_edge_points_free(hg_edge_points *points);
