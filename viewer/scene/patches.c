#include "viewer/scene/patches.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>

#define ALLOWED_SLACK_PX 4.0
#define SHORTEST_EDGE_PX 12.0 // finer triangles cost more than the steps that they save
enum { FINEST_LEVEL = 2 };

static hg_patch_bounds *bounds_at(const hg_patch_grid *grid, int column, int row) {
    return &grid->bounds[hg_at(hg_clamp(column, 0, grid->columns - 1),
                               hg_clamp(row, 0, grid->rows - 1), grid->columns)];
}

static float mean_highest(const hg_maxima *maxima, int level, int column, int row) {
    const int side = HG_LARGEST_NODE >> level;
    uint32_t sum = 0;
    for (int y = row * side; y < (row + 1) * side; y++) {
        for (int x = column * side; x < (column + 1) * side; x++) {
            sum += hg_maxima_highest(maxima, level, x, y);
        }
    }
    return (float)sum / (float)(side * side);
}

static hg_patch_bounds measure(const hg_maxima *maxima, int column, int row) {
    hg_patch_bounds bounds = {.lowest = maxima->lowest[hg_at(column, row, maxima->columns)]};
    int highest = 0;
    for (int i = 0; i < 9; i++) { // a vertex reaches into the neighbours
        highest =
            hg_max(highest, hg_maxima_highest(maxima, HG_MAXIMA_LEVELS,
                                              hg_clamp(column + i % 3 - 1, 0, maxima->columns - 1),
                                              hg_clamp(row + i / 3 - 1, 0, maxima->rows - 1)));
    }
    bounds.highest = (uint16_t)highest;
    // A vertex sees 2 x 2 nodes, and so lies about as high as a node of the next level.
    const float surface = mean_highest(maxima, FINEST_LEVEL, column, row);
    for (int level = FINEST_LEVEL; level < HG_MAXIMA_LEVELS; level++) {
        bounds.slack[level] = mean_highest(maxima, level + 1, column, row) - surface;
    }
    bounds.slack[HG_MAXIMA_LEVELS] = (float)highest - surface;
    return bounds;
}

hg_patch_grid hg_patch_grid_create(const hg_maxima *maxima) {
    const size_t count = hg_at(0, maxima->rows, maxima->columns);
    const hg_patch_grid grid = {maxima->columns, maxima->rows, hg_alloc(count, sizeof *grid.bounds),
                                hg_alloc(count, sizeof *grid.selected), 0};
    for (int row = 0; row < grid.rows; row++) {
        for (int column = 0; column < grid.columns; column++) {
            *bounds_at(&grid, column, row) = measure(maxima, column, row);
        }
    }
    return grid;
}

void hg_patch_grid_free(hg_patch_grid *grid) {
    free(grid->bounds);
    free(grid->selected);
    *grid = (hg_patch_grid){0};
}

static float choose_spacing(const hg_patch_bounds *bounds, double pixel_m, double cell_m,
                            double sample_m) {
    int level = HG_MAXIMA_LEVELS;
    while (level > FINEST_LEVEL &&
           (double)bounds->slack[level] * sample_m > ALLOWED_SLACK_PX * pixel_m &&
           (1 << (level - 1)) * cell_m > SHORTEST_EDGE_PX * pixel_m) {
        level--;
    }
    return (float)(1 << level);
}

static void link_neighbours(const hg_patch_grid *grid, hg_patch *patch) {
    const int column = (int)patch->x / HG_LARGEST_NODE;
    const int row = (int)patch->y / HG_LARGEST_NODE;
    static const int sides[4][2] = {{-1, 0}, {0, -1}, {1, 0}, {0, 1}};
    for (int i = 0; i < 4; i++) {
        patch->beside[i] = bounds_at(grid, column + sides[i][0], row + sides[i][1])->spacing;
        patch->corners[i] = 0;
        for (int j = 0; j < 4; j++) {
            const float spacing =
                bounds_at(grid, column + i % 2 - j % 2, row + i / 2 - j / 2)->spacing;
            patch->corners[i] = hg_maxf(patch->corners[i], spacing);
        }
    }
}

void hg_select_patches(hg_patch_grid *grid, const hg_field *field, const hg_view *view,
                       double exaggeration, double detail) {
    const double *cell_m = field->sidecar.cell_size_m;
    const double sample_m = hg_field_range_m(field) * exaggeration / UINT16_MAX;
    grid->selected_count = 0;
    for (int i = 0; i < grid->columns * grid->rows; i++) {
        hg_patch_bounds *bounds = &grid->bounds[i];
        const int x = i % grid->columns * HG_LARGEST_NODE;
        const int y = i / grid->columns * HG_LARGEST_NODE;
        const double north_m = (field->sidecar.height + 0.5 - y) * cell_m[1];
        const hg_vector low = {(x - 0.5) * cell_m[0], north_m - HG_LARGEST_NODE * cell_m[1],
                               hg_field_metres(field, bounds->lowest) * exaggeration};
        const hg_vector high = {low.x + HG_LARGEST_NODE * cell_m[0], north_m,
                                hg_field_metres(field, bounds->highest) * exaggeration};
        const hg_vector middle = hg_scaled(hg_along(low, high, 1), 0.5);
        const double pixel_m = hg_view_pixel_m(view, hg_length(hg_minus(middle, view->eye)));
        bounds->spacing =
            choose_spacing(bounds, pixel_m / detail, fmin(cell_m[0], cell_m[1]), sample_m);
        if (hg_view_sees(view, low, high)) {
            grid->selected[grid->selected_count++] = (hg_patch){
                .x = (float)x, .y = (float)y, .side = HG_LARGEST_NODE, .spacing = bounds->spacing};
        }
    }
    for (int i = 0; i < grid->selected_count; i++) {
        link_neighbours(grid, &grid->selected[i]);
    }
}
