#include "viewer/terrain/summary.h"

#include "common/base/memory.h"

#include <stdlib.h>

#define SPREAD 0.7548776662 // steps of this size fall evenly, and out of step with rows
enum { PICKS = 40000, SAMPLED_TILES = 12 };

void hg_field_extremes(const hg_field *field, int extremes[2]) {
    const hg_rect tiles = hg_level_tiles(&field->pyramid, 0);
    extremes[0] = UINT16_MAX;
    extremes[1] = 0;
    for (int i = 0; i < tiles.width * tiles.height; i++) {
        const hg_tile_samples *samples =
            hg_field_tile(field, (hg_tile){0, i % tiles.width, i / tiles.width});
        extremes[0] = hg_min(extremes[0], samples->lowest);
        extremes[1] = hg_max(extremes[1], samples->highest);
    }
}

static size_t spread_pick(size_t index, size_t count) {
    return (size_t)(fmod((double)index * SPREAD, 1) * (double)count);
}

static float height_of(const hg_field *field, const hg_tile_samples *samples, size_t cell) {
    return samples->kinds[cell] == HG_KIND_OUTSIDE
               ? NAN
               : (float)hg_field_metres(field, samples->samples[cell]);
}

static hg_height_summary summarize_single(const hg_field *field) {
    const hg_rect map = hg_level_cells(&field->pyramid, 0);
    float *picked_m = hg_alloc(PICKS, sizeof *picked_m);
    for (size_t i = 0; i < PICKS; i++) {
        const size_t cell = spread_pick(i, hg_rect_cells(map));
        const int x = (int)(cell % (size_t)map.width);
        const int y = (int)(cell / (size_t)map.width);
        const hg_tile_samples *samples =
            hg_field_tile(field, (hg_tile){0, x / HG_TILE, y / HG_TILE});
        picked_m[i] = height_of(field, samples, hg_rect_at(samples->rect, x, y));
    }
    hg_height_summary summary = hg_summarize_heights(picked_m, PICKS);
    free(picked_m);
    int extremes[2];
    hg_field_extremes(field, extremes);
    summary.min_m = (float)hg_field_metres(field, extremes[0]);
    summary.max_m = (float)hg_field_metres(field, extremes[1]);
    return summary;
}

/// A tile at the map's edge has fewer cells, and so fills fewer of the places.
static void pick_from(const hg_field *field, const hg_tile_samples *samples, size_t places,
                      float *picked_m) {
    const size_t cells = samples ? hg_rect_cells(samples->rect) : 0;
    const size_t count = (cells * places - 1) / hg_at(0, HG_TILE, HG_TILE) + 1;
    for (size_t i = 0; i < places; i++) {
        picked_m[i] = cells && i < count ? height_of(field, samples, spread_pick(i, cells)) : NAN;
    }
}

/// Spread evenly over those that exist.
static int choose_tiles(const hg_pyramid *pyramid, hg_tile chosen[SAMPLED_TILES]) {
    const hg_rect tiles = hg_level_tiles(pyramid, 0);
    int existing = 0;
    for (size_t i = 0; i < hg_rect_cells(tiles); i++) {
        existing += pyramid->exists[0][i];
    }
    const int count = hg_min(existing, SAMPLED_TILES);
    for (int i = 0, seen = 0, taken = 0; taken < count; i++) {
        const int first = taken * existing / count;
        const int size = (taken + 1) * existing / count - first;
        if (pyramid->exists[0][i] &&
            seen++ == first + (int)spread_pick((size_t)taken + 1, (size_t)size)) {
            chosen[taken++] = (hg_tile){0, i % tiles.width, i / tiles.width};
        }
    }
    return count;
}

static hg_height_summary summarize_pyramid(const hg_field *field) {
    enum { EACH = PICKS / SAMPLED_TILES };
    float *picked_m = hg_alloc(PICKS, sizeof *picked_m);
    pick_from(field, hg_field_tile(field, (hg_tile){field->levels - 1, 0, 0}), PICKS, picked_m);
    hg_height_summary summary = hg_summarize_heights(picked_m, PICKS);
    hg_tile chosen[SAMPLED_TILES];
    const int count = choose_tiles(&field->pyramid, chosen);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        hg_error ignored; // it is warned of if a view needs it
        hg_tile_samples *samples = hg_tile_samples_read(&field->pyramid, chosen[i], &ignored);
        pick_from(field, samples, EACH, picked_m + hg_at(0, i, EACH));
        free(samples);
    }
    const hg_height_summary fine = hg_summarize_heights(picked_m, hg_at(0, count, EACH));
    free(picked_m);
    if (fine.min_m < fine.max_m) {
        summary.floor_m = hg_minf(summary.floor_m, fine.floor_m);
        summary.ceiling_m = hg_maxf(summary.ceiling_m, fine.ceiling_m);
    }
    summary.min_m = (float)field->sidecar.min_height_m;
    summary.max_m = (float)field->sidecar.max_height_m;
    return summary;
}

hg_height_summary hg_summarize_field(const hg_field *field) {
    return field->pyramid.folder ? summarize_pyramid(field) : summarize_single(field);
}
