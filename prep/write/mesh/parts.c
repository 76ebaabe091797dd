#include "prep/write/mesh/parts.h"

#include "prep/write/mesh/stars.h"
#include "prep/write/mesh/thin.h"

#include <stdlib.h>

typedef enum { TOP, SEAT, FLOOR, LEVEL_COUNT } level;

/// Every vertex of a part lies at one of three levels of a vertex of the surface.
typedef struct {
    const hg_mesh *surface;
    hg_seating seating;
    hg_mesh *part;
    uint32_t *vertices;
} builder;

static uint32_t vertex_at(const builder *b, uint32_t vertex, level at) {
    uint32_t *own = &b->vertices[(size_t)vertex * LEVEL_COUNT + at];
    if (*own == HG_NO_VERTEX) {
        const float *top = b->surface->positions[vertex];
        const float z[] = {top[2], b->seating.seats_z[vertex], b->seating.floor_z};
        *own = hg_add_vertex(b->part, top[0], top[1], z[at]);
    }
    return *own;
}

static void add_face(const builder *b, const uint32_t triangle[3], level at, bool faces_up) {
    uint32_t v[3];
    for (int i = 0; i < 3; i++) {
        v[faces_up ? i : 2 - i] = vertex_at(b, triangle[i], at);
    }
    hg_add_triangle(b->part, v[0], v[1], v[2]);
}

static void add_faces(const builder *b, const hg_mesh *plan, level at, bool faces_up) {
    for (size_t i = 0; i < plan->triangle_count; i++) {
        add_face(b, plan->triangles[i], at, faces_up);
    }
}

static void add_wall_under(const builder *b, const uint32_t ends[2], level top) {
    uint32_t v[2][2];
    for (unsigned i = 0; i < 4; i++) {
        v[i / 2][i % 2] = vertex_at(b, ends[i % 2], top + i / 2);
    }
    hg_add_wall(b->part, v[0], v[1]);
}

static void add_top(const builder *b, hg_borders borders, hg_class class) {
    for (size_t i = 0; i < b->surface->triangle_count; i++) {
        if (b->surface->classes[i] == class) {
            add_face(b, b->surface->triangles[i], TOP, true);
        }
    }
    for (size_t i = 0; i < borders.count; i++) {
        if (borders.items[i].left == class) {
            add_wall_under(b, borders.items[i].ends, TOP);
        }
    }
}

static void add_base(const builder *b, hg_borders borders) {
    for (size_t i = 0; i < borders.count; i++) {
        if (borders.items[i].right == HG_CLASS_NONE) {
            add_wall_under(b, borders.items[i].ends, SEAT);
        }
    }
    hg_mesh plan = hg_thin(b->surface, HG_CLASS_NONE, NULL, 0);
    add_faces(b, &plan, FLOOR, false);
    hg_mesh_free(&plan);
}

void hg_split_parts(const hg_mesh *surface, hg_seating seating, hg_mesh parts[HG_CLASS_COUNT]) {
    const hg_borders borders = hg_find_borders(surface);
    const size_t slots = surface->vertex_count * LEVEL_COUNT;
    const builder ground = {surface, seating, &parts[HG_CLASS_GROUND], hg_no_vertices(slots)};
    add_top(&ground, borders, HG_CLASS_GROUND);
    add_base(&ground, borders);
    for (hg_class class = HG_CLASS_GROUND + 1; class < HG_CLASS_COUNT; class ++) {
        hg_mesh seat = hg_thin(surface, class, seating.seats_z, seating.least_z / 2);
        if (seat.triangle_count > 0) {
            const builder b = {surface, seating, &parts[class], hg_no_vertices(slots)};
            add_top(&b, borders, class);
            add_faces(&b, &seat, SEAT, false);
            add_faces(&ground, &seat, SEAT, true);
            free(b.vertices);
        }
        hg_mesh_free(&seat);
    }
    free(ground.vertices);
    free(borders.items);
}
