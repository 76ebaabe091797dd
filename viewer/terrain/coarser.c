#include "viewer/terrain/coarser.h"

#include "common/base/memory.h"
#include "common/raster/halve.h"
#include "viewer/terrain/traits.h"

#include <stdlib.h>

#define COARSEST_GUESS_M 1.01

bool hg_can_guess_trees(const hg_field *field) {
    return field->sidecar.height_kind != HG_TERRAIN &&
           field->sidecar.cell_size_m[0] <= COARSEST_GUESS_M;
}

static void guess_trees(const hg_field *field, hg_tile_samples *own, const hg_cells *cells) {
    const double *cell_m = field->sidecar.cell_size_m;
    hg_plane_input input = {
        own, {&field->pyramid, 1, &own}, {{cell_m[0], cell_m[1]}, hg_field_range_m(field), 1}};
    void *window = hg_open_window(&input);
    hg_guess_trees(&input, cells->classes);
    free(window);
}

hg_tile_samples *hg_join_children(const hg_field *field, hg_tile tile) {
    const hg_pyramid *pyramid = &field->pyramid;
    hg_tile_samples *joined = hg_tile_samples_create(pyramid, tile);
    hg_cells *coarse = hg_cells_create(joined->rect, HG_MARKED_HEIGHTS | 1U << HG_CLASSES);
    hg_cells_clear(coarse);
    for (int i = 0; i < 4; i++) {
        const hg_tile child = hg_tile_child(tile, i);
        hg_tile_samples *samples =
            hg_pyramid_has(pyramid, child) ? hg_field_tile(field, child) : NULL;
        if (!samples) {
            continue;
        }
        hg_cells *fine = hg_tile_samples_restore(samples, pyramid);
        if (child.level == 0 && samples->kinds_seen & 1U << HG_CLASS_NONE &&
            hg_can_guess_trees(field)) {
            guess_trees(field, samples, fine);
        }
        hg_halve(fine, (float)(pyramid->map.cell_size_m[0] * (1 << child.level)), coarse);
        free(fine);
    }
    hg_tile_samples_fill(joined, pyramid, coarse);
    free(coarse);
    return joined;
}

bool hg_add_coarser_levels(hg_field *field, int most_tiles) {
    if (field->levels == field->pyramid.levels || hg_field_tile_count(field) <= most_tiles) {
        return false;
    }
    for (; field->levels < field->pyramid.levels; field->levels++) {
        const hg_rect tiles = hg_level_tiles(&field->pyramid, field->levels);
        const int count = tiles.width * tiles.height;
        hg_tile_samples **made =
            (hg_tile_samples **)hg_alloc((size_t)count, sizeof(hg_tile_samples *));
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < count; i++) {
            made[i] =
                hg_join_children(field, (hg_tile){field->levels, i % tiles.width, i / tiles.width});
        }
        for (int i = 0; i < count; i++) {
            hg_field_hold(field, made[i]);
        }
        free((void *)made);
    }
    return true;
}
