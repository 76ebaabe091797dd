#include "prep/write/mesh/seeds.h"

#include "common/base/memory.h"
#include "common/base/system.h"

#include <math.h>
#include <stdlib.h>

#define SEEDED_SHARE 0.9 // of the budget
#define NEAR_ENOUGH 0.97 // of that
#define BOLDEST_STEP 0.7 // from the error of one round to that of the next
#define FINEST_STEP 0.98
#define STEP_POWER 0.25 // vertices grow with the inverse of the error, to a power of about 2
enum { BLOCK_TRIANGLES = 8000, LEAST_SIDE = 128, LEAST_BLOCKS = 4 };
enum { CORNERS = 4, SPARE_POINTS = 8, PASSES = 12 };
enum { SAMPLES_A_SIDE = 8, SAMPLE_SIDE = 12, FAR_OVER = 2 };

typedef struct {
    hg_point origin, last;
    hg_refinement *refinement;
    int count;
    hg_point *points; ///< once it is done
} block;

/// No block outgrows its share in one round, so together they never take much too many.
static void refine_in_rounds(block *blocks, int count, double wanted) {
    double total = CORNERS * count;
    float worst_m = 0;
    do {
        const float down_to_m =
            worst_m * (float)hg_clampd(pow(total / wanted, STEP_POWER), BOLDEST_STEP, FINEST_STEP);
        const double growth = fmin(wanted / total, 2);
        const bool is_first = worst_m == 0;
        total = 0;
        worst_m = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : total) reduction(max : worst_m)
        for (int i = 0; i < count; i++) {
            block *b = &blocks[i];
            b->count = hg_refine_further(b->refinement, is_first ? INFINITY : down_to_m,
                                         (int)(b->count * growth) + SPARE_POINTS);
            total += b->count;
            worst_m = hg_maxf(hg_worst_left(b->refinement), worst_m);
        }
    } while (worst_m > 0 && total < NEAR_ENOUGH * wanted);
}

static int compare_along_z_curve(const void *first, const void *second) {
    const hg_point *a = first;
    const hg_point *b = second;
    const int across = a->x ^ b->x;
    const int down = a->y ^ b->y;
    return down < across && down < (down ^ across) ? a->x - b->x : a->y - b->y;
}

/// Each pass is twice as dense as the one before. Inserted so, a point is quick to find and to
/// join.
static int start_of_pass(const block *b, int pass) {
    return pass > 0 ? b->count >> (PASSES - pass) : 0;
}

/// A block's border is no reason for a vertex.
static void finish_block(block *b) {
    hg_delaunay d = hg_finish_refining(b->refinement, &(hg_misfit){0});
    b->points = hg_alloc((size_t)d.point_count, sizeof *b->points);
    b->count = 0;
    for (const hg_point *p = d.points; p < d.points + d.point_count; p++) {
        b->points[b->count] =
            (hg_point){(uint16_t)(b->origin.x + p->x), (uint16_t)(b->origin.y + p->y)};
        b->count += p->x > 0 && p->y > 0 && p->x < b->last.x && p->y < b->last.y;
    }
    hg_delaunay_free(&d);
    for (int pass = 0; pass < PASSES; pass++) {
        const int first = start_of_pass(b, pass);
        qsort(b->points + first, (size_t)(start_of_pass(b, pass + 1) - first), sizeof *b->points,
              compare_along_z_curve);
    }
}

hg_mesh_goal hg_with_seeds(hg_patch_heights map, hg_mesh_goal goal) {
    const double cells = (double)map.last.x * map.last.y;
    if (goal.max_triangles < LEAST_BLOCKS * BLOCK_TRIANGLES ||
        cells < LEAST_BLOCKS * LEAST_SIDE * LEAST_SIDE) {
        return goal;
    }
    const int side = hg_max((int)sqrt(cells * BLOCK_TRIANGLES / goal.max_triangles), LEAST_SIDE);
    const int columns = hg_ceil_div(map.last.x, side);
    const int count = columns * hg_ceil_div(map.last.y, side);
    block *blocks = hg_alloc((size_t)count, sizeof *blocks);
    hg_mesh_goal apart = goal;
    apart.per_border_point = 0;
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        const hg_point origin = {(uint16_t)(i % columns * side), (uint16_t)(i / columns * side)};
        const hg_patch_heights patch = hg_part_of(map, origin, side);
        blocks[i] = (block){origin, patch.last, hg_start_refining(patch, origin, apart), CORNERS};
    }
    refine_in_rounds(blocks, count, SEEDED_SHARE * goal.max_triangles / 2);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        finish_block(&blocks[i]);
    }
    hg_point *seeds = NULL;
    for (int pass = 0; pass < PASSES; pass++) {
        for (const block *b = blocks; b < blocks + count; b++) {
            for (int i = start_of_pass(b, pass); i < start_of_pass(b, pass + 1); i++) {
                HG_APPEND(seeds, goal.seed_count, b->points[i]);
            }
        }
    }
    goal.seeds = seeds;
    for (int i = 0; i < count; i++) {
        free(blocks[i].points);
    }
    free(blocks);
    hg_give_back_freed_memory(); // the whole map needs as much again, but in large pieces
    return goal;
}

bool hg_is_far_over_budget(hg_patch_heights map, hg_mesh_goal goal) {
    const hg_mesh_goal free_goal = {goal.max_error_m, .zones = goal.zones};
    double inner_points = 0;
    double cells = 0;
    for (int i = 0; i < SAMPLES_A_SIDE * SAMPLES_A_SIDE; i++) {
        const hg_point origin = {(uint16_t)(i % SAMPLES_A_SIDE * map.last.x / SAMPLES_A_SIDE),
                                 (uint16_t)(i / SAMPLES_A_SIDE * map.last.y / SAMPLES_A_SIDE)};
        const hg_patch_heights patch = hg_part_of(map, origin, SAMPLE_SIDE);
        hg_delaunay d = hg_refine(patch, origin, free_goal, &(hg_misfit){0});
        inner_points += d.point_count - d.border_count;
        cells += patch.last.x * patch.last.y;
        hg_delaunay_free(&d);
    }
    return 2 * inner_points / cells * map.last.x * map.last.y >
           FAR_OVER * (double)goal.max_triangles;
}
