#include "prep/write/mesh/build.h"

#include "common/base/memory.h"
#include "prep/write/mesh/fit.h"
#include "prep/write/mesh/parts.h"
#include "prep/write/mesh/pinches.h"
#include "prep/write/mesh/solid.h"
#include "prep/write/mesh/surface.h"

#include <limits.h>
#include <stdlib.h>

#define INLAY_MM 0.6 // three usual layers, which hide the colour under them
#define USUAL_PRINT_MM 200
#define SPECK_CELLS 0.125
#define ENOUGH_OF_BUDGET 0.96
enum { MOST_GROWTH = 4, MOST_TRIES = 40 };

static bool has_outline(const hg_mesh_plan *plan) {
    return plan->zones && plan->zones->depths;
}

/// Of a surface that is not yet placed. A tile counts as a full one, so that all fit.
static double longest_side_m(const hg_mesh_plan *plan, const hg_mesh *surface) {
    if (plan->tile_m > 0) {
        return plan->tile_m;
    }
    float bounds[2][3];
    hg_measure_mesh(surface, bounds);
    const double low_m = plan->base_m > 0 ? plan->lowest_m : (double)bounds[0][2];
    return fmax(fmax((double)(bounds[1][0] - bounds[0][0]) * plan->cell_m[0],
                     (double)(bounds[1][1] - bounds[0][1]) * plan->cell_m[1]),
                ((double)bounds[1][2] - low_m) * plan->exaggeration + plan->base_m);
}

static void make_parts(const hg_mesh_plan *plan, double side_m, float floor_z,
                       hg_built_mesh *built) {
    hg_mesh *surface = &built->whole;
    const double scale = built->units_per_m;
    hg_remove_pinches(surface, (float)(SPECK_CELLS * plan->cell_m[0] * scale));
    const double print_mm = plan->print_size_mm > 0 ? plan->print_size_mm : USUAL_PRINT_MM;
    const float inlay_z = (float)(fmin(INLAY_MM / print_mm * side_m, plan->base_m / 2) * scale);
    float *seats_z = hg_alloc(surface->vertex_count, sizeof *seats_z);
    for (size_t i = 0; i < surface->vertex_count; i++) {
        const size_t cell = hg_at(surface->cells[i].x, surface->cells[i].y, plan->map.stride);
        const double ground_m = fmax((double)plan->ground_m[cell], plan->lowest_m);
        const float ground_z = (float)(ground_m * plan->exaggeration * scale);
        seats_z[i] = hg_minf(ground_z, surface->positions[i][2]) - inlay_z;
    }
    hg_split_parts(surface, (hg_seating){seats_z, inlay_z, floor_z}, built->parts);
    free(seats_z);
    hg_mesh_free(surface);
}

/// Returns true when the goal's budget binds.
static bool build(const hg_mesh_plan *plan, hg_mesh_goal goal, hg_built_mesh *built) {
    hg_tin tin = hg_triangulate(plan->map, goal);
    *built =
        (hg_built_mesh){hg_make_surface(&tin, plan->map, plan->zones), .error_m = tin.left.error_m,
                        .misses_cells = tin.left.flaw_m >= (double)HG_MISSED_CELL_M};
    const double side_m = longest_side_m(plan, &built->whole);
    built->units_per_m = plan->print_size_mm > 0 && side_m > 0 ? plan->print_size_mm / side_m : 1;
    hg_place_surface(&built->whole, plan->south_west, plan->cell_m, built->units_per_m,
                     plan->exaggeration);
    const float floor_z =
        (float)((plan->lowest_m * plan->exaggeration - plan->base_m) * built->units_per_m);
    if (plan->ground_m) {
        make_parts(plan, side_m, floor_z, built);
    } else if (plan->base_m > 0 && has_outline(plan)) {
        hg_close_outline(&built->whole, floor_z);
    } else if (plan->base_m > 0) {
        hg_close_rectangle(&built->whole, tin.border, tin.border_count, floor_z);
    }
    built->triangle_count = built->whole.triangle_count;
    for (hg_class class = 0; class < HG_CLASS_COUNT; class ++) {
        built->triangle_count += built->parts[class].triangle_count;
    }
    const bool binds = tin.left.error_m > goal.max_error_m || tin.left.flaw_m > 0;
    hg_tin_free(&tin);
    return binds;
}

/// What a rim and parts cost shows only afterwards, so the triangulation's share is searched for.
static hg_built_mesh build_within_budget(const hg_mesh_plan *plan, hg_mesh_goal goal) {
    const double budget = plan->max_triangles;
    hg_built_mesh best = {.units_per_m = 1, .misses_cells = true};
    double fits = 1;
    double fails = INT_MAX;
    for (int i = 0; i < MOST_TRIES && fails - fits > 1; i++) {
        hg_built_mesh built;
        const bool binds = build(plan, goal, &built);
        const double count = (double)built.triangle_count;
        const double share = goal.max_triangles;
        if (count > budget) {
            hg_built_mesh_free(&built);
            fails = share;
        } else {
            hg_built_mesh_free(&best);
            best = built;
            fits = share;
            if (!binds || count >= ENOUGH_OF_BUDGET * budget) {
                break;
            }
        }
        const double aim = (1 + ENOUGH_OF_BUDGET) / 2 * budget;
        const double guess = floor(share * fmin(aim / fmax(count, 1), MOST_GROWTH));
        goal.max_triangles = (int)(guess > fits && guess < fails ? guess : (fits + fails) / 2);
    }
    return best;
}

hg_built_mesh hg_build_mesh(const hg_mesh_plan *plan) {
    hg_mesh_goal goal = {plan->max_error_m, plan->max_triangles, .shares_edges = plan->tile_m > 0,
                         .zones = plan->zones, plan->reduces};
    if (plan->max_triangles > 0 && (plan->ground_m || has_outline(plan))) {
        return build_within_budget(plan, goal);
    }
    goal.per_border_point = plan->base_m > 0 ? HG_BASE_TRIANGLES_PER_BORDER_POINT : 0;
    hg_built_mesh built;
    build(plan, goal, &built);
    return built;
}

void hg_built_mesh_free(hg_built_mesh *built) {
    hg_mesh_free(&built->whole);
    for (hg_class class = 0; class < HG_CLASS_COUNT; class ++) {
        hg_mesh_free(&built->parts[class]);
    }
}
