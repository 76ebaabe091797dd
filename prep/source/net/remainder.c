#include "prep/source/net/remainder.h"

#include "common/base/memory.h"
#include "common/raster/regions.h"
#include "prep/source/net/safe_name.h"
#include "prep/source/net/shelf.h"

#include <stdlib.h>
#include <string.h>

#define DUG_M 0.25 // more than two surveys of the same ground differ by
#define FOOT_M 0.3048
enum { STEP_COUNT = HG_SQUARE_STEPS * HG_SQUARE_STEPS };
enum { LEAST_LAND_STEPS = 10 }; ///< fewer may be a sandbank or a raft

typedef struct {
    hg_cutout *items;
    int count;
} model;

typedef struct {
    hg_square square;
    model newer[HG_MODEL_COUNT], older[HG_MODEL_COUNT];
    int ground; ///< the terrain, where the source has one
    double dug; ///< DUG_M, in the unit of the heights
} versions;

static bool load(const hg_order *order, const char *path, model *m, hg_error *error) {
    HG_APPEND(m->items, m->count, (hg_cutout){0});
    return hg_cutout_load(order, path, &m->items[m->count - 1]) ||
           HG_FAIL(error, "%s: this download is damaged; delete it", path);
}

static void release(const model *m) {
    for (int i = 0; i < m->count; i++) {
        hg_cutout_free(&m->items[i]);
    }
    free(m->items);
}

static double centre_x(const hg_cutout *c, int x) {
    return c->affine[0] + (x + 0.5) * c->affine[1];
}

static double centre_y(const hg_cutout *c, int y) {
    return c->affine[3] + (y + 0.5) * c->affine[5];
}

/// NaN in a hole.
static double height_at(const model *m, double x, double y) {
    for (int i = 0; i < m->count; i++) {
        const hg_cutout *c = &m->items[i];
        const double column = (x - c->affine[0]) / c->affine[1];
        const double row = (y - c->affine[3]) / c->affine[5];
        const bool is_inside = column >= 0 && column < c->width && row >= 0 && row < c->height;
        const float value = is_inside ? c->values[hg_at((int)column, (int)row, c->width)] : NAN;
        if (!isnan(value)) {
            return (double)value * c->scale + c->offset;
        }
    }
    return (double)NAN;
}

static bool is_void(const versions *v, double x, double y) {
    return isnan(height_at(&v->newer[HG_SURFACE_NAMES], x, y)) &&
           isnan(height_at(&v->newer[HG_TERRAIN_NAMES], x, y));
}

static hg_rect step_at(int index) {
    return (hg_rect){index % HG_SQUARE_STEPS, index / HG_SQUARE_STEPS, 1, 1};
}

/// Empty where the cutout ends before those steps.
static hg_rect cells_under(const versions *v, const hg_cutout *c, hg_rect steps) {
    const hg_square square = {v->square.box, steps};
    const hg_box box = {c->affine[0], c->affine[3] + c->height * c->affine[5],
                        c->affine[0] + c->width * c->affine[1], c->affine[3]};
    return hg_boxes_overlap(box, hg_part_box(square))
               ? hg_part_cells(square, c->affine, c->width, c->height)
               : (hg_rect){0};
}

static double measured_share(const versions *v, const model *m, hg_rect step) {
    double share = 0;
    for (int i = 0; i < m->count; i++) {
        const hg_cutout *c = &m->items[i];
        const hg_rect cells = cells_under(v, c, step);
        int count = 0;
        for (int y = cells.y; y < cells.y + cells.height; y++) {
            for (int x = cells.x; x < cells.x + cells.width; x++) {
                count += !isnan(c->values[hg_at(x, y, c->width)]);
            }
        }
        share += count / fmax(1, (double)hg_rect_cells(cells));
    }
    return share;
}

/// Of the cells beside a void: those that have sunk since the older version, less the others.
static int count_sunk(const versions *v, hg_rect step) {
    const hg_cutout *c = v->older[v->ground].items;
    const hg_rect cells = cells_under(v, c, step);
    int balance = 0;
    for (int i = 0; i < cells.width * cells.height; i++) {
        const double x = centre_x(c, cells.x + i % cells.width);
        const double y = centre_y(c, cells.y + i / cells.width);
        const double drop =
            height_at(&v->older[v->ground], x, y) - height_at(&v->newer[v->ground], x, y);
        if (!isnan(drop) && (is_void(v, x - c->affine[1], y) || is_void(v, x + c->affine[1], y) ||
                             is_void(v, x, y - c->affine[5]) || is_void(v, x, y + c->affine[5]))) {
            balance += drop > v->dug ? 1 : -1;
        }
    }
    return balance;
}

/// A gap is steps without a newer height. This takes it, with the steps around it, when it comes
/// from beyond the part and was land. The banks of a lake that was dug since lie lower than before.
static void weigh_gap(const versions *v, const hg_regions *gaps, int gap, bool *is_taken) {
    const hg_rect part = v->square.part;
    bool is_near[STEP_COUNT] = {0};
    bool reaches_edge = false;
    int land = 0;
    for (int i = 0; i < gaps->run_count; i++) {
        const hg_stretch run = gaps->runs[i];
        for (int x = run.from; gaps->region_of[i] == gap && x < run.to; x++) {
            const hg_rect step = {x, run.y, 1, 1};
            const hg_rect near = hg_rect_intersection(hg_rect_grown(step, 1), part);
            reaches_edge |= !hg_rect_contains(part, hg_rect_grown(step, 1));
            land += measured_share(v, &v->older[v->ground], step) > 0.5;
            for (int j = 0; j < near.width * near.height; j++) {
                is_near[hg_at(near.x + j % near.width, near.y + j / near.width, HG_SQUARE_STEPS)] =
                    true;
            }
        }
    }
    if (!reaches_edge || land < LEAST_LAND_STEPS) {
        return;
    }
    int sunk = 0;
    for (int i = 0; i < STEP_COUNT; i++) {
        sunk += is_near[i] ? count_sunk(v, step_at(i)) : 0;
    }
    for (int i = 0; sunk <= 0 && i < STEP_COUNT; i++) {
        is_taken[i] |= is_near[i];
    }
}

/// Returns the steps around all that it takes.
static hg_rect choose_steps(const versions *v, bool *is_taken) {
    uint8_t is_gap[STEP_COUNT];
    for (int i = 0; i < STEP_COUNT; i++) {
        is_gap[i] = hg_rect_contains(v->square.part, step_at(i)) &&
                    measured_share(v, &v->newer[HG_SURFACE_NAMES], step_at(i)) == 0 &&
                    measured_share(v, &v->newer[HG_TERRAIN_NAMES], step_at(i)) == 0;
    }
    hg_regions gaps = hg_find_regions(is_gap, HG_SQUARE_STEPS, HG_SQUARE_STEPS);
    for (int gap = 0; gap < gaps.count; gap++) {
        weigh_gap(v, &gaps, gap, is_taken);
    }
    hg_regions_free(&gaps);
    hg_rect all = {0};
    for (int i = 0; i < STEP_COUNT; i++) {
        all = is_taken[i] ? hg_rect_union(all, step_at(i)) : all;
    }
    return all;
}

/// Only cells that all newer models lack, so that no place has models of two versions.
static bool save(const versions *v, const hg_order *order, const hg_cutout *older,
                 const bool *is_taken, hg_rect steps, const char *stem, hg_error *error) {
    const hg_rect all = hg_part_cells((hg_square){v->square.box, steps}, older->affine,
                                      older->width, older->height);
    hg_cutout rest = *older;
    rest.width = all.width;
    rest.height = all.height;
    rest.affine[0] += all.x * older->affine[1];
    rest.affine[3] += all.y * older->affine[5];
    rest.values = hg_alloc(hg_rect_cells(all), sizeof *rest.values);
    hg_set_floats(rest.values, hg_rect_cells(all), NAN);
    for (int step = 0; step < STEP_COUNT; step++) {
        const hg_rect cells = is_taken[step]
                                  ? hg_rect_intersection(cells_under(v, older, step_at(step)), all)
                                  : (hg_rect){0};
        for (int i = 0; i < cells.width * cells.height; i++) {
            const int x = cells.x + i % cells.width;
            const int y = cells.y + i / cells.width;
            if (is_void(v, centre_x(older, x), centre_y(older, y))) {
                rest.values[hg_rect_at(all, x, y)] = older->values[hg_at(x, y, older->width)];
            }
        }
    }
    const bool ok = hg_cutout_save(order, &rest, stem, error);
    free(rest.values);
    return ok;
}

static double unit_m_of(const hg_provider *provider) {
    const char *unit = provider->unit ? provider->unit : "m";
    if (strcmp(unit, "cm") == 0) {
        return 0.01;
    }
    return hg_ends_with(unit, "ft") ? FOOT_M : 1;
}

static bool cut(const hg_remainder_plan *plan, char *const stems[HG_MODEL_COUNT], bool *is_found,
                hg_error *error) {
    const hg_order *order = &plan->order;
    versions v = {order->square,
                  .ground = plan->older[HG_TERRAIN_NAMES] ? HG_TERRAIN_NAMES : HG_SURFACE_NAMES,
                  .dug = DUG_M / unit_m_of(order->provider)};
    bool ok = true;
    for (int m = 0; ok && m < HG_MODEL_COUNT; m++) {
        ok = !plan->older[m] || load(order, plan->older[m], &v.older[m], error);
        for (int i = 0; ok && i < plan->newer[m].count; i++) {
            ok = load(order, plan->newer[m].items[i], &v.newer[m], error);
        }
    }
    bool is_taken[STEP_COUNT] = {0};
    const hg_rect steps = ok ? choose_steps(&v, is_taken) : (hg_rect){0};
    *is_found = !hg_rect_is_empty(steps);
    for (int m = 0; ok && *is_found && m < HG_MODEL_COUNT; m++) {
        ok = !plan->older[m] || save(&v, order, v.older[m].items, is_taken, steps, stems[m], error);
    }
    for (int m = 0; m < HG_MODEL_COUNT; m++) {
        release(&v.newer[m]);
        release(&v.older[m]);
    }
    return ok;
}

/// Files in the cache never change, so their names decide the result.
static char *folder_for(const hg_remainder_plan *plan) {
    const size_t skipped = strlen(plan->prefix);
    char *names = NULL;
    for (int m = 0; m < HG_MODEL_COUNT; m++) {
        for (int i = 0; i < plan->newer[m].count; i++) {
            hg_append_text(&names, "%s\n", plan->newer[m].items[i] + skipped);
        }
        hg_append_text(&names, "%s\n", plan->older[m] ? plan->older[m] + skipped : "");
    }
    char *folder = hg_format("%s%s/", plan->prefix, hg_letters_for(names).text);
    free(names);
    return folder;
}

bool hg_cut_remainder(const hg_remainder_plan *plan, char *paths[HG_MODEL_COUNT], hg_error *error) {
    static const char *const names[] = {
        [HG_SURFACE_NAMES] = "older_dsm", [HG_TERRAIN_NAMES] = "older_dtm"};
    const hg_square square = plan->order.square;
    char *folder = folder_for(plan);
    char *stems[HG_MODEL_COUNT];
    bool is_found = true;
    for (int m = 0; m < HG_MODEL_COUNT; m++) {
        stems[m] = hg_stem_of_square(folder, names[m], square.box);
        is_found &= !plan->older[m] || hg_find_kept(&plan->order, stems[m], &(hg_kept){0});
    }
    const bool ok =
        is_found || hg_is_noted_missing(stems[0], true) ||
        (cut(plan, stems, &is_found, error) && (is_found || hg_note_missing(stems[0], error)));
    for (int m = 0; m < HG_MODEL_COUNT; m++) {
        paths[m] = ok && is_found && plan->older[m] ? hg_part_path(stems[m], square.part) : NULL;
        free(stems[m]);
    }
    free(folder);
    return ok;
}
