#include "prep/stage/fill/fill.h"

#include "common/base/memory.h"
#include "prep/stage/fill/gaps.h"
#include "prep/stage/fill/moorings.h"
#include "prep/stage/fill/smooth.h"

#include <stdlib.h>
#include <string.h>

#define STREET_RELIEF_M 1.0F

typedef struct {
    hg_fill_settings settings;
    const hg_raster *surface, *terrain;
    hg_planner *planner;
    hg_smoother *surface_smoother, *terrain_smoother;
    hg_findings *findings;
} fill_state;

/// What an earlier run filled stays marked as filled, so the main model's labels are read too.
static bool read_windows(const fill_state *filler, hg_block_id block, hg_fill_window *w,
                         hg_error *error) {
    const hg_raster *models[] = {filler->surface, filler->terrain};
    const hg_raster *main = models[filler->settings.kind == HG_TERRAIN];
    w->labels = main->bands & ~(hg_bands)HG_HEIGHTS_ONLY;
    for (size_t i = 0; i < HG_COUNT(models); i++) {
        const hg_bands labels = models[i] == main ? w->labels : 0;
        const hg_cells window = {hg_window_rect(block),
                                 .heights_m = i == 0 ? w->surface_m : w->terrain_m,
                                 .marks = hg_has_band(labels, HG_MARKS) ? w->marks : NULL,
                                 .classes = hg_has_band(labels, HG_CLASSES) ? w->classes : NULL};
        if (!models[i]) {
            hg_cells_clear(&window);
        } else if (!hg_raster_read(models[i], &window, error)) {
            return false;
        }
    }
    return true;
}

static bool plan_holes(fill_state *filler, hg_block_id block, hg_fill_window *w, hg_error *error) {
    if (!filler->planner) {
        memset(&w->plan, 0, sizeof w->plan);
        return true;
    }
    if (!hg_plan_holes(filler->planner, block, &w->plan, error)) {
        return false;
    }
    if (w->plan.has_kind[HG_HOLE_WATER] && filler->surface) {
        hg_plan_moorings(w->surface_m, filler->terrain ? w->terrain_m : NULL,
                         filler->settings.cell_m, &w->plan);
    }
    return true;
}

/// Marks the cells while the windows still hold the input alone.
HG_VECTORIZED static void mark_cells(fill_state *filler, const hg_fill_window *restrict w,
                                     uint8_t *restrict marks) {
    const hg_height_kind kind = filler->settings.kind;
    const float *first_m = kind == HG_TERRAIN ? w->terrain_m : w->surface_m;
    const float *second_m = kind == HG_SURFACE ? w->surface_m : w->terrain_m;
    int outside = 0;
    for (int y = 0; y < HG_BLOCK; y++) {
        const size_t row = hg_window_at(0, y);
        for (size_t x = 0; x < HG_BLOCK; x++) {
            const size_t i = row + x;
            const bool is_measured = hg_is_measured(first_m[i]) & hg_is_measured(second_m[i]);
            const int hole = w->plan.kinds[i] == HG_HOLE_WATER ? HG_WATER : HG_FILLED;
            const int inside = is_measured ? HG_MEASURED : hole;
            marks[hg_at(0, y, HG_BLOCK) + x] =
                (uint8_t)(first_m[i] == HG_NO_INPUT ? HG_OUTSIDE : inside);
            outside += first_m[i] == HG_NO_INPUT;
        }
    }
    for (int i = 0; hg_has_band(w->labels, HG_MARKS) && i < HG_BLOCK_CELLS; i++) {
        const uint8_t earlier = w->marks[hg_window_at(i % HG_BLOCK, i / HG_BLOCK)];
        const int carried =
            earlier == HG_WATER && !filler->settings.finds_water ? HG_FILLED : earlier;
        marks[i] = (uint8_t)(marks[i] == HG_MEASURED ? carried : marks[i]);
    }
    filler->findings->cells += HG_BLOCK_CELLS - outside;
    filler->findings->sea_cells += w->plan.sea_cells;
    filler->findings->edge_water_cells += w->plan.edge_water_cells;
    filler->findings->guessed_edge_cells += w->plan.guessed_edge_cells;
    if (filler->surface && filler->terrain) {
        hg_compare_models(filler->findings, w->surface_m, w->terrain_m);
    }
}

/// Water is both surface and terrain, so boats float on it and do not stand on the quay's level.
HG_VECTORIZED static void pour_water(hg_fill_window *w) {
    for (size_t i = 0; i < HG_WINDOW_CELLS; i++) {
        const bool is_water = w->plan.kinds[i] == HG_HOLE_WATER;
        const float terrain_m = w->terrain_m[i];
        const float level_m = w->plan.heights_m[i];
        const float surface_m = w->surface_m[i];
        const float water_m = hg_is_measured(terrain_m) ? terrain_m : level_m;
        w->surface_m[i] = is_water ? water_m : surface_m;
        w->terrain_m[i] = is_water ? water_m : terrain_m;
    }
}

HG_VECTORIZED static void keep_ground_under_surface(hg_fill_window *w) {
    for (size_t i = hg_window_at(0, 0); i < hg_window_at(0, HG_BLOCK); i++) {
        const float terrain_m = w->terrain_m[i];
        const float under_m = hg_minf(w->surface_m[i], w->ground_m[i]);
        w->ground_m[i] = hg_is_measured(terrain_m) ? terrain_m : under_m;
    }
}

static bool fill_terrain(fill_state *filler, hg_block_id block, hg_fill_window *w,
                         hg_error *error) {
    if (!hg_smooth_block(filler->terrain_smoother, block, w->terrain_m, w->ground_m, error)) {
        return false;
    }
    keep_ground_under_surface(w);
    w->has_ground = true;
    return true;
}

static float fill_street(const hg_fill_window *w, size_t cell) {
    const float street_m = w->plan.heights_m[cell];
    const float gap_m = hg_fill_gap(w->surface_m, cell, street_m);
    return gap_m < street_m + STREET_RELIEF_M ? gap_m : street_m;
}

/// NaN asks for the surface's spline.
static float fill_surface_cell(const hg_fill_window *w, size_t cell) {
    switch (w->plan.kinds[cell]) {
    case HG_HOLE_GROUND:
        return w->ground_m[cell];
    case HG_HOLE_STREET:
        return fill_street(w, cell);
    case HG_HOLE_ROOF:
        return hg_fill_gap(w->surface_m, cell, w->plan.heights_m[cell]);
    case HG_HOLE_SMOOTH:
        return NAN;
    default:
        return hg_fill_gap(w->surface_m, cell, NAN);
    }
}

HG_VECTORIZED static void copy_row(const float *restrict from_m, float *restrict to_m,
                                   uint8_t *restrict is_hole) {
    for (size_t x = 0; x < HG_BLOCK; x++) {
        to_m[x] = from_m[x];
        is_hole[x] = (bool)isnan(from_m[x]);
    }
}

static bool fill_surface(fill_state *filler, hg_block_id block, hg_fill_window *w, float *heights_m,
                         hg_error *error) {
    const bool has_ground = filler->settings.kind == HG_ABOVE_GROUND;
    for (int y = 0; y < HG_BLOCK; y++) {
        float *row_m = heights_m + hg_at(0, y, HG_BLOCK);
        uint8_t is_hole[HG_BLOCK];
        copy_row(w->surface_m + hg_window_at(0, y), row_m, is_hole);
        for (const uint8_t *at = memchr(is_hole, true, HG_BLOCK); at;
             at = memchr(at + 1, true, (size_t)(is_hole + HG_BLOCK - at - 1))) {
            const int x = (int)(at - is_hole);
            const size_t cell = hg_window_at(x, y);
            float height_m = fill_surface_cell(w, cell);
            if (isnan(height_m)) {
                if (!w->is_smoothed && !hg_smooth_block(filler->surface_smoother, block,
                                                        w->surface_m, w->smooth_m, error)) {
                    return false;
                }
                w->is_smoothed = true;
                height_m = w->smooth_m[cell];
            }
            row_m[x] = has_ground ? hg_maxf(w->ground_m[cell], height_m) : height_m;
        }
    }
    return true;
}

HG_VECTORIZED static void combine(hg_height_kind kind, const float *restrict ground_m,
                                  const hg_cells *filled) {
    for (int y = 0; y < HG_BLOCK; y++) {
        float *row_m = filled->heights_m + hg_at(0, y, HG_BLOCK);
        const uint8_t *marks = filled->marks + hg_at(0, y, HG_BLOCK);
        const float *under_m = ground_m + hg_window_at(0, y);
        if (kind == HG_TERRAIN) {
            memcpy(row_m, under_m, HG_BLOCK * sizeof *row_m);
        } else if (kind == HG_ABOVE_GROUND) {
            for (size_t x = 0; x < HG_BLOCK; x++) {
                row_m[x] -= under_m[x];
            }
        }
        for (size_t x = 0; x < HG_BLOCK; x++) {
            row_m[x] = marks[x] == HG_OUTSIDE ? HG_NO_INPUT : row_m[x];
        }
    }
}

bool hg_fill_block(const hg_raster *fill, bool wants_ground, hg_fill_window *w,
                   const hg_cells *filled, hg_error *error) {
    fill_state *filler = fill->state;
    const hg_fill_settings *settings = &filler->settings;
    const hg_block_id block = hg_block_of(filled->rect);
    w->has_ground = w->is_smoothed = false;
    if (!read_windows(filler, block, w, error) || !plan_holes(filler, block, w, error)) {
        return false;
    }
    mark_cells(filler, w, filled->marks);
    if (w->plan.has_kind[HG_HOLE_WATER]) {
        pour_water(w);
    }
    const bool needs_ground = settings->kind != HG_SURFACE || w->plan.has_kind[HG_HOLE_GROUND];
    if (needs_ground && !fill_terrain(filler, block, w, error)) {
        return false;
    }
    if (wants_ground && !needs_ground && filler->terrain &&
        hg_raster_touches(filler->terrain, filled->rect)) {
        fill_terrain(filler, block, w, &(hg_error){0}); // a surface can do without
    }
    if (settings->kind != HG_TERRAIN && !fill_surface(filler, block, w, filled->heights_m, error)) {
        return false;
    }
    combine(settings->kind, w->ground_m, filled);
    return true;
}

static bool read_block(const hg_raster *raster, const hg_cells *filled, hg_error *error) {
    hg_fill_window *w = hg_alloc(1, sizeof *w);
    const bool ok = hg_fill_block(raster, false, w, filled, error);
    free(w);
    return ok;
}

static void finish(const hg_raster *raster) {
    fill_state *filler = raster->state;
    hg_planner_destroy(filler->planner);
    hg_smoother_destroy(filler->surface_smoother);
    hg_smoother_destroy(filler->terrain_smoother);
}

hg_raster *hg_fill(hg_raster *surface, hg_raster *terrain, hg_fill_settings settings,
                   hg_findings *findings) {
    static const hg_stage stage = {"fill", read_block, hg_touches_first_input, .finish = finish};
    hg_raster *main = settings.kind == HG_TERRAIN ? terrain : surface;
    hg_raster *other = settings.kind == HG_TERRAIN ? surface : terrain;
    hg_raster *raster = hg_raster_create(&stage, main, &settings, sizeof settings);
    if (other) {
        hg_raster_add_input(raster, other);
    }
    raster->bounds = main->bounds;
    raster->bands = HG_MARKED_HEIGHTS;
    const hg_hole_rules rules = {settings.cell_m, surface != NULL, terrain != NULL,
                                 settings.finds_water};
    fill_state *filler = raster->state = hg_alloc(1, sizeof *filler);
    *filler = (fill_state){
        settings,
        surface,
        terrain,
        surface || settings.finds_water
            ? hg_planner_create(surface, terrain, rules, settings.kind != HG_ABOVE_GROUND)
            : NULL,
        surface ? hg_smoother_create(surface) : NULL,
        terrain ? hg_smoother_create(terrain) : NULL,
        findings};
    return raster;
}
