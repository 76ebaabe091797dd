#include "prep/write/mesh/tin.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/parallel.h"
#include "prep/write/mesh/reduce.h"
#include "prep/write/mesh/seeds.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define SPARE_ROOM 2 // what stays untouched costs nothing
enum { BLOCK_CELLS = 128, MOST_GROWTH = 16 };
#define NO_POINT UINT32_MAX

typedef struct {
    hg_patch_heights map;
    hg_mesh_goal goal;
    int side, columns, rows;
    /// The points on the lines between blocks: the rows of cells first, and then the columns.
    uint32_t *on_lines;
    hg_tin tin;
    size_t point_room, triangle_room;
    atomic_llong triangles_made;
    int give_up_at; ///< this many triangles; 0 for never
} assembly;

typedef struct {
    hg_delaunay d;
    hg_misfit left;
} meshed_block;

static hg_point origin_of(const assembly *a, int block) {
    return (hg_point){(uint16_t)(block % a->columns * a->side),
                      (uint16_t)(block / a->columns * a->side)};
}

/// NULL for a cell inside a block.
static uint32_t *shared_point(const assembly *a, int x, int y) {
    const hg_point last = a->map.last;
    if (y % a->side == 0 || y == last.y) {
        return a->on_lines + hg_at(x, hg_ceil_div(y, a->side), last.x + 1);
    }
    if (x % a->side == 0 || x == last.x) {
        return a->on_lines + hg_at(0, a->rows + 1, last.x + 1) +
               hg_at(y, hg_ceil_div(x, a->side), last.y + 1);
    }
    return NULL;
}

static void *mesh_block(void *context, int block, hg_error *error) {
    (void)error;
    assembly *a = context;
    const hg_point origin = origin_of(a, block);
    const hg_patch_heights patch = hg_part_of(a->map, origin, a->side);
    meshed_block *meshed = hg_alloc(1, sizeof *meshed);
    hg_mesh_goal goal = a->goal;
    if (a->give_up_at > 0 && atomic_load(&a->triangles_made) > a->give_up_at) {
        goal = (hg_mesh_goal){.max_error_m = HUGE_VAL}; // the result will be thrown away
    }
    meshed->d = hg_refine(patch, origin, goal, &meshed->left);
    if (goal.reduces && meshed->left.error_m <= goal.max_error_m && meshed->left.flaw_m == 0) {
        hg_reduce(&meshed->d, patch, origin, goal, &meshed->left);
    }
    atomic_fetch_add(&a->triangles_made, meshed->d.triangle_count);
    return meshed;
}

/// Growing copies all, so it goes by what the blocks so far promise.
static void *with_room(void *items, size_t *room, size_t needed, double share_done, size_t size) {
    if (needed <= *room) {
        return items;
    }
    *room = (size_t)(SPARE_ROOM * (double)needed * fmin(1 / share_done, MOST_GROWTH));
    return hg_resize(items, *room, size);
}

static bool join_block(void *context, int block, void *made, hg_error *error) {
    (void)error;
    assembly *a = context;
    hg_tin *tin = &a->tin;
    meshed_block *meshed = made;
    const hg_delaunay *d = &meshed->d;
    const double done = (block + 1.0) / (a->columns * a->rows);
    tin->points = with_room(tin->points, &a->point_room, tin->point_count + (size_t)d->point_count,
                            done, sizeof *tin->points);
    tin->triangles =
        with_room(tin->triangles, &a->triangle_room,
                  tin->triangle_count + (size_t)d->triangle_count, done, sizeof *tin->triangles);
    const hg_point origin = origin_of(a, block);
    uint32_t *numbers = hg_alloc((size_t)d->point_count, sizeof *numbers);
    for (int i = 0; i < d->point_count; i++) {
        const hg_point point = {(uint16_t)(origin.x + d->points[i].x),
                                (uint16_t)(origin.y + d->points[i].y)};
        uint32_t unshared = NO_POINT;
        uint32_t *number = shared_point(a, point.x, point.y);
        number = number ? number : &unshared;
        if (*number == NO_POINT) {
            *number = (uint32_t)tin->point_count;
            tin->points[tin->point_count++] = point;
        }
        numbers[i] = *number;
    }
    for (size_t i = 0; i < (size_t)d->triangle_count; i++, tin->triangle_count++) {
        for (size_t corner = 0; corner < 3; corner++) {
            tin->triangles[tin->triangle_count][2 - corner] = numbers[d->starts[3 * i + corner]];
        }
    }
    tin->left.error_m = fmax(tin->left.error_m, meshed->left.error_m);
    tin->left.flaw_m = fmax(tin->left.flaw_m, meshed->left.flaw_m);
    free(numbers);
    hg_delaunay_free(&meshed->d);
    return true;
}

static void trace_border(assembly *a) {
    static const int ways[4][2] = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}};
    int x = 0;
    int y = 0;
    for (int side = 0; side < 4; side++) {
        for (int step = 0; step < (side % 2 ? a->map.last.x : a->map.last.y); step++) {
            const uint32_t *number = shared_point(a, x, y);
            if (number && *number != NO_POINT) {
                HG_APPEND(a->tin.border, a->tin.border_count, *number);
            }
            x += ways[side][0];
            y += ways[side][1];
        }
    }
}

static hg_tin in_blocks(hg_patch_heights map, hg_mesh_goal goal, int side) {
    assembly a = {map, goal, side, hg_ceil_div(map.last.x, side), hg_ceil_div(map.last.y, side)};
    if (a.columns * a.rows > 1 || goal.shares_edges) {
        a.goal = (hg_mesh_goal){.max_error_m = goal.max_error_m,
                                .shares_edges = true,
                                .zones = goal.zones,
                                goal.reduces};
        a.give_up_at = goal.max_triangles;
    }
    const size_t line_cells =
        hg_at(0, a.rows + 1, map.last.x + 1) + hg_at(0, a.columns + 1, map.last.y + 1);
    a.on_lines =
        memset(hg_alloc(line_cells, sizeof *a.on_lines), 0xFF, line_cells * sizeof *a.on_lines);
    hg_error unused;
    hg_parallel_ordered(a.columns * a.rows, mesh_block, join_block, &a, &unused);
    trace_border(&a);
    free(a.on_lines);
    return a.tin;
}

enum { MOST_CELLS_A_TRIANGLE = 100 }; ///< with a smaller budget, blocks are not worth a try
enum { EDGE_TRIANGLES_A_BLOCK = 16 };

hg_tin hg_triangulate(hg_patch_heights map, hg_mesh_goal goal) {
    const double cells = (double)map.last.x * map.last.y;
    if (goal.max_triangles == 0 || goal.shares_edges ||
        (goal.max_triangles > cells / MOST_CELLS_A_TRIANGLE && !hg_is_far_over_budget(map, goal))) {
        hg_tin tin = in_blocks(map, goal, BLOCK_CELLS);
        const size_t total = tin.triangle_count + (size_t)goal.per_border_point * tin.border_count;
        // Where the blocks' own edges are much of the mesh, one piece is smaller, and quick too.
        const bool is_mostly_edges =
            !goal.shares_edges && (double)tin.triangle_count <
                                      EDGE_TRIANGLES_A_BLOCK * cells / (BLOCK_CELLS * BLOCK_CELLS);
        if (!is_mostly_edges && (goal.max_triangles == 0 || total <= (size_t)goal.max_triangles)) {
            return tin;
        }
        hg_tin_free(&tin);
    }
    goal.shares_edges = false;
    goal = hg_with_seeds(map, goal);
    const hg_tin tin = in_blocks(map, goal, UINT16_MAX);
    free(goal.seeds);
    return tin;
}

void hg_tin_free(hg_tin *tin) {
    free(tin->points);
    free(tin->triangles);
    free(tin->border);
    *tin = (hg_tin){0};
}
