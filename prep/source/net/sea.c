#include "prep/source/net/sea.h"

#include "common/base/memory.h"
#include "prep/source/net/safe_name.h"
#include "prep/source/net/shelf.h"

#include <stdlib.h>

/// Cells in degrees widen toward the poles, so the row matters, and the column does not.
static const hg_square_search *nearest_land(const hg_square_search *all, int count, hg_box box) {
    const hg_square_search *nearest = NULL;
    for (const hg_square_search *s = all; s < all + count; s++) {
        if (s->state == HG_SQUARE_FOUND &&
            (!nearest ||
             fabs(s->square.box.ymin - box.ymin) < fabs(nearest->square.box.ymin - box.ymin))) {
            nearest = s;
        }
    }
    return nearest;
}

/// How far a tile's first cell edge lies from its square's, in millionths of a cell: up to half a
/// cell back, where cell centres lie on the square's edge.
static int phase_of(double distance, double cell) {
    const double cells = distance / cell;
    return (int)lround(1e6 * (cells - floor(cells + 0.75)));
}

bool hg_make_sea(const hg_search *search, const hg_square_search *all, int count,
                 hg_square_search *s, hg_error *error) {
    const hg_provider *provider = search->provider;
    const hg_box box = s->square.box;
    const hg_square_search *land = nearest_land(all, count, box);
    const double *like =
        land ? land->kept.affine : (double[]){0, search->cell, 0, 0, 0, -search->cell};
    const int sides[] = {(int)hg_clampd(round(provider->square / like[1]), 1, HG_MAX_TILE_SIDE),
                         (int)hg_clampd(round(provider->square / -like[5]), 1, HG_MAX_TILE_SIDE)};
    const int phases[] = {land ? phase_of(like[0] - land->square.box.xmin, like[1]) : 0,
                          land ? phase_of(like[3] - land->square.box.ymax, like[5]) : 0};
    const double cells[] = {provider->square / sides[0], -provider->square / sides[1]};
    const double affine[] = {box.xmin + cells[0] * phases[0] / 1e6, cells[0], 0,
                             box.ymax + cells[1] * phases[1] / 1e6, 0,        cells[1]};
    const hg_order order = {provider, &(hg_edition){(char[]){""}, search->cell}, s->square};
    const hg_rect rect = hg_part_cells(s->square, affine, sides[0], sides[1]);
    char *grid = hg_format("%d %d %d %d", sides[0], sides[1], phases[0], phases[1]);
    char *folder = hg_format("%s%s/", search->prefix, hg_letters_for(grid).text);
    char *stem = hg_stem_of_square(folder, "sea", box);
    bool ok = hg_find_kept(&order, stem, &s->kept);
    if (!ok) {
        hg_cutout zeros = {hg_alloc_zero(hg_rect_cells(rect), sizeof(float)),
                           rect.width,
                           rect.height,
                           {affine[0] + rect.x * cells[0], cells[0], 0,
                            affine[3] + rect.y * cells[1], 0, cells[1]},
                           .scale = 1};
        ok = hg_cutout_save(&order, &zeros, stem, error);
        hg_cutout_free(&zeros);
    }
    for (int model = 0; model < HG_MODEL_COUNT; model++) {
        free(s->paths[model]);
        s->paths[model] =
            provider->editions->names[model].count > 0 ? hg_part_path(stem, s->square.part) : NULL;
    }
    free(stem);
    free(folder);
    free(grid);
    return ok;
}
