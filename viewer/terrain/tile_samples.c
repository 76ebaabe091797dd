#include "viewer/terrain/tile_samples.h"

#include "common/base/memory.h"

#include <stdlib.h>

hg_tile_samples *hg_tile_samples_create(const hg_pyramid *pyramid, hg_tile tile) {
    const hg_rect rect = hg_tile_cells(pyramid, tile);
    const size_t count = hg_rect_cells(rect);
    hg_tile_samples *made = hg_alloc(1, sizeof *made + count * (sizeof *made->samples + 1));
    uint16_t *samples = (uint16_t *)(made + 1);
    *made = (hg_tile_samples){tile, rect, .lowest = UINT16_MAX, .samples = samples,
                              .kinds = (uint8_t *)(samples + count)};
    return made;
}

HG_VECTORIZED static void keep_samples(const int32_t *restrict row, int count,
                                       uint16_t *restrict kept, hg_tile_samples *samples) {
    int32_t lowest = samples->lowest;
    int32_t highest = samples->highest;
    for (int x = 0; x < count; x++) {
        kept[x] = (uint16_t)row[x];
        lowest = hg_min(lowest, row[x]);
        highest = hg_max(highest, row[x]);
    }
    samples->lowest = (uint16_t)lowest;
    samples->highest = (uint16_t)highest;
}

/// What stands over water, such as a boat or a crown, keeps its class.
HG_VECTORIZED static hg_kinds keep_kinds(const uint8_t *restrict marks,
                                         const uint8_t *restrict classes, int count,
                                         uint8_t *restrict kinds) {
    hg_kinds seen = 0;
    for (int x = 0; x < count; x++) {
        const bool is_water = (marks[x] == HG_WATER) & (classes[x] <= HG_CLASS_GROUND);
        const uint8_t inside = is_water ? HG_CLASS_WATER : classes[x];
        kinds[x] = marks[x] == HG_OUTSIDE ? HG_KIND_OUTSIDE : inside;
        seen |= 1U << kinds[x];
    }
    return seen;
}

void hg_tile_samples_fill(hg_tile_samples *samples, const hg_pyramid *pyramid,
                          const hg_cells *cells) {
    static const uint8_t unlabelled[HG_TILE];
    const double min_m = pyramid->map.min_height_m;
    const double max_m = pyramid->map.max_height_m;
    const hg_rect part = hg_rect_intersection(samples->rect, cells->rect);
    int32_t row[HG_TILE];
    for (int y = part.y; y < part.y + part.height; y++) {
        const size_t from = hg_rect_at(cells->rect, part.x, y);
        const size_t to = hg_rect_at(samples->rect, part.x, y);
        hg_quantize(cells->heights_m + from, part.width, hg_scale_of(HG_GREY, 16, min_m, max_m),
                    min_m, max_m, row);
        keep_samples(row, part.width, samples->samples + to, samples);
        samples->kinds_seen |= keep_kinds(cells->marks ? cells->marks + from : unlabelled,
                                          cells->classes ? cells->classes + from : unlabelled,
                                          part.width, samples->kinds + to);
    }
}

hg_cells *hg_tile_samples_restore(const hg_tile_samples *samples, const hg_pyramid *pyramid) {
    const hg_scale scale =
        hg_scale_of(HG_GREY, 16, pyramid->map.min_height_m, pyramid->map.max_height_m);
    hg_cells *cells = hg_cells_create(samples->rect, HG_MARKED_HEIGHTS | 1U << HG_CLASSES);
    for (size_t i = 0; i < hg_rect_cells(samples->rect); i++) {
        const uint8_t kind = samples->kinds[i];
        const bool is_outside = kind == HG_KIND_OUTSIDE;
        const uint8_t inside = kind == HG_CLASS_WATER ? HG_WATER : HG_MEASURED;
        cells->heights_m[i] =
            is_outside ? HG_NO_INPUT : (float)(scale.offset_m + samples->samples[i] * scale.step_m);
        cells->marks[i] = is_outside ? HG_OUTSIDE : inside;
        cells->classes[i] = is_outside ? HG_CLASS_NONE : kind;
    }
    return cells;
}

hg_tile_samples *hg_tile_samples_read(const hg_pyramid *pyramid, hg_tile tile, hg_error *error) {
    hg_cells *cells = hg_read_tile(pyramid, tile, error);
    hg_tile_samples *samples = cells ? hg_tile_samples_create(pyramid, tile) : NULL;
    if (samples) {
        hg_tile_samples_fill(samples, pyramid, cells);
    }
    free(cells);
    return samples;
}
