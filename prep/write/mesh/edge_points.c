#include "prep/write/mesh/edge_points.h"

#include "common/base/memory.h"
#include "prep/write/mesh/mesh.h"

#include <stdbool.h>
#include <stdlib.h>

#define GOLDEN_FACTOR UINT64_C(0x9E3779B97F4A7C15)
enum { LEAST_SLOTS = 1024 };

struct hg_edge_point {
    uint64_t edge;
    uint32_t vertex;
    bool is_used;
};

static struct hg_edge_point *slot_for(const hg_edge_points *points, uint64_t edge) {
    size_t slot = (size_t)(edge * GOLDEN_FACTOR >> 32) % points->room;
    while (points->slots[slot].is_used && points->slots[slot].edge != edge) {
        slot = (slot + 1) % points->room;
    }
    return &points->slots[slot];
}

uint32_t *hg_edge_point(hg_edge_points *points, uint32_t from, uint32_t to) {
    if (2 * points->count >= points->room) {
        const hg_edge_points old = *points;
        points->room = 2 * old.room + LEAST_SLOTS;
        points->slots = hg_alloc_zero(points->room, sizeof *points->slots);
        for (size_t i = 0; i < old.room; i++) {
            if (old.slots[i].is_used) {
                *slot_for(points, old.slots[i].edge) = old.slots[i];
            }
        }
        free(old.slots);
    }
    const uint64_t edge = (uint64_t)from << 32 | to;
    struct hg_edge_point *slot = slot_for(points, edge);
    if (!slot->is_used) {
        *slot = (struct hg_edge_point){edge, HG_NO_VERTEX, true};
        points->count++;
    }
    return &slot->vertex;
}

void hg_edge_points_free(hg_edge_points *points) {
    free(points->slots);
    *points = (hg_edge_points){0};
}
