#include "viewer/terrain/planes.h"

#include "viewer/model/model.h"
#include "viewer/terrain/maxima.h"
#include "viewer/terrain/photo_plane.h"
#include "viewer/terrain/shadows.h"
#include "viewer/terrain/traits.h"

#include <string.h>

static void make_model(const hg_plane_input *input, void *texels) {
    const hg_pyramid *pyramid = input->neighbours.pyramid;
    const hg_plane_settings *settings = &input->settings;
    const int level = input->own->tile.level;
    const ptrdiff_t first = hg_window_at(-HG_MARGIN, -HG_MARGIN);
    hg_rect map = hg_level_cells(pyramid, level);
    map.x = HG_MARGIN - input->own->rect.x;
    map.y = HG_MARGIN - input->own->rect.y;
    hg_build_model(&(hg_model_input){input->samples + first, input->kinds + first, map, level,
                                     sqrt(settings->cell_m[0] * settings->cell_m[1]) * (1 << level),
                                     settings->min_m, settings->range_m,
                                     pyramid->map.height_kind == HG_ABOVE_GROUND},
                   &(hg_model_output){texels, input->peaks, input->tops});
}

static void make_heights(const hg_plane_input *input, void *texels) {
    for (int y = 0; y < HG_SLOT; y++) {
        memcpy((uint16_t *)texels + hg_at(0, y, HG_SLOT),
               hg_drawn_samples(input) + hg_window_at(-HG_APRON, y - HG_APRON),
               HG_SLOT * sizeof(uint16_t));
    }
}

/// A facade spans the cells at its foot, so what stands there below the eaves counts as building.
HG_VECTORIZED static void make_kinds_row(const uint16_t *restrict samples,
                                         const uint8_t *restrict kinds, uint8_t *restrict shown) {
    uint16_t eaves[HG_SLOT + 2] = {0};
    for (int row = -1; row <= 1; row++) {
        for (int x = -1; x <= HG_SLOT; x++) {
            const ptrdiff_t at = hg_window_at(x, row);
            const uint16_t roof = (uint16_t)(samples[at] * (kinds[at] == HG_CLASS_BUILDING));
            eaves[x + 1] = (uint16_t)hg_max(eaves[x + 1], roof);
        }
    }
    for (int x = 0; x < HG_SLOT; x++) {
        const bool stands = (kinds[x] == HG_CLASS_TREE) | (kinds[x] == HG_CLASS_OTHER);
        const bool is_below = hg_max(hg_max(eaves[x], eaves[x + 1]), eaves[x + 2]) > samples[x];
        shown[x] = (stands & is_below) ? HG_CLASS_BUILDING : kinds[x];
    }
}

static void make_kinds(const hg_plane_input *input, void *texels) {
    for (int y = 0; y < HG_SLOT; y++) {
        const ptrdiff_t first = hg_window_at(-HG_APRON, y - HG_APRON);
        make_kinds_row(input->samples + first, input->kinds + first,
                       (uint8_t *)texels + hg_at(0, y, HG_SLOT));
    }
}

const hg_plane_facts hg_planes[HG_PLANE_COUNT] = {
    [HG_PLANE_MODEL] = {"u_cells", HG_TILE, HG_TILE, 4 * HG_MODEL_WORDS, .make = make_model},
    [HG_PLANE_HEIGHTS] = {"u_heights", HG_SLOT, HG_SLOT, 2, .is_filtered = true,
                          .make = make_heights},
    [HG_PLANE_MAXIMA] = {"u_maxima", HG_TILE, HG_TILE / 2, 2, .make = hg_make_maxima},
    [HG_PLANE_KINDS] = {"u_kinds", HG_SLOT, HG_SLOT, 1, .make = make_kinds},
    [HG_PLANE_TRAITS] = {"u_traits", HG_TRAITS_SIDE, HG_TRAITS_SIDE, 4, .is_filtered = true,
                         .follows_exaggeration = true, .make = hg_make_traits},
    [HG_PLANE_SHADOWS] = {"u_shadows", HG_SLOT, HG_SLOT, 2, .is_filtered = true,
                          .follows_exaggeration = true, .follows_sun = true,
                          .make = hg_make_shadows, .reach = hg_shadow_reach},
    [HG_PLANE_PHOTOS] = {"u_photos", HG_PHOTO_SIDE, HG_PHOTO_SIDE, 4, .is_filtered = true,
                         .make = hg_make_photo, .reach = hg_photo_reach},
};

hg_rect hg_plane_reach(hg_plane plane, const hg_plane_settings *settings,
                       const hg_tile_samples *own, int highest) {
    return hg_planes[plane].reach
               ? hg_planes[plane].reach(settings, own->tile, highest - own->lowest)
               : hg_rect_grown(hg_tile_square(own->tile), HG_MARGIN << own->tile.level);
}

hg_plane_set hg_planes_outdated(const hg_plane_settings *before, const hg_plane_settings *now) {
    const bool has_sun_moved = before->sun_azimuth_deg != now->sun_azimuth_deg ||
                               before->sun_altitude_deg != now->sun_altitude_deg;
    hg_plane_set outdated = 0;
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        const hg_plane_facts *facts = &hg_planes[plane];
        if ((facts->follows_sun && has_sun_moved) ||
            (facts->follows_exaggeration && before->exaggeration != now->exaggeration)) {
            outdated |= 1U << plane;
        }
    }
    return outdated;
}
