#include "prep/stage/classify/classify.h"

#include "common/base/memory.h"
#include "prep/stage/classify/bare_earth.h"
#include "prep/stage/classify/below.h"
#include "prep/stage/classify/bridges.h"
#include "prep/stage/classify/decks.h"
#include "prep/stage/classify/objects.h"
#include "prep/stage/classify/votes.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    hg_fill_settings fill;
    bool tells_objects;
    hg_deck_source deck_source;
    hg_cache *decks;   ///< with both models
    hg_raster *lowest; ///< of the surface, for where there is no terrain
} classifier;

static bool has_all_classes(const hg_fill_window *w, const hg_cells *cells) {
    bool is_known = hg_has_band(w->labels, HG_CLASSES);
    for (int y = 0; is_known && y < HG_BLOCK; y++) {
        const uint8_t *classes = w->classes + hg_window_at(0, y);
        const uint8_t *marks = cells->marks + hg_at(0, y, HG_BLOCK);
        for (int x = 0; x < HG_BLOCK; x++) {
            is_known &= (classes[x] != HG_CLASS_NONE) | (marks[x] == HG_OUTSIDE);
        }
    }
    return is_known;
}

static bool find_ground(const hg_raster *raster, hg_block_id block, hg_fill_window *w,
                        hg_error *error) {
    const classifier *c = raster->state;
    if (w->has_ground) {
        return true;
    }
    if (((const hg_classify_settings *)raster->settings)->is_above_ground) {
        hg_set_floats(w->ground_m, HG_WINDOW_CELLS, 0);
        return true;
    }
    return hg_estimate_ground(c->lowest, c->fill.cell_m, block, w->ground_m, error);
}

static bool apply_rules(const classifier *c, hg_block_id block, hg_scene *scene, hg_error *error) {
    hg_vote_on_classes(scene);
    if (c->decks) {
        uint8_t *is_deck = scene->masks[0];
        if (!hg_find_decks(c->decks, &c->deck_source, block, is_deck, error)) {
            return false;
        }
        hg_label_bridges(scene, is_deck);
    }
    hg_judge_objects(scene);
    return true;
}

static void keep_known_classes(const hg_fill_window *w, uint8_t *classes) {
    for (size_t i = 0; hg_has_band(w->labels, HG_CLASSES) && i < HG_WINDOW_CELLS; i++) {
        classes[i] = w->classes[i] != HG_CLASS_NONE ? w->classes[i] : classes[i];
    }
}

/// Without `found`, all that is dry is ground.
HG_VECTORIZED static void put_classes(const uint8_t *restrict found, const uint8_t *restrict marks,
                                      uint8_t *restrict classes) {
    static const uint8_t nothing[HG_BLOCK] = {0};
    for (int y = 0; y < HG_BLOCK; y++) {
        const uint8_t *row = found ? found + hg_window_at(0, y) : nothing;
        for (size_t x = 0, i = hg_at(0, y, HG_BLOCK); x < HG_BLOCK; x++, i++) {
            classes[i] = hg_class_within(row[x], marks[i]);
        }
    }
}

/// Without `ground_m`, nothing stands on the ground. An estimate of it is too rough to stand in for
/// bare ground, or to lie above anything.
static void put_ground(const float *ground_m, const uint8_t *below, bool is_above_ground,
                       bool is_estimate, const hg_cells *cells) {
    for (int i = 0; cells->ground_m && i < HG_BLOCK_CELLS; i++) {
        const size_t at = hg_window_at(i % HG_BLOCK, i / HG_BLOCK);
        const hg_class class = cells->classes[i];
        const bool is_bare = !ground_m || class == HG_CLASS_NONE || class == HG_CLASS_WATER ||
                             (is_estimate && class == HG_CLASS_GROUND);
        const float under_m = is_bare ? cells->heights_m[i] : (is_above_ground ? 0 : ground_m[at]);
        cells->ground_m[i] = is_estimate ? hg_minf(under_m, cells->heights_m[i]) : under_m;
        if (cells->below) {
            cells->below[i] = is_bare || class == HG_CLASS_GROUND ? cells->classes[i] : below[at];
        }
    }
}

static bool label_objects(const hg_raster *raster, hg_fill_window *w, const hg_cells *cells,
                          hg_error *error) {
    const classifier *c = raster->state;
    const hg_classify_settings *settings = raster->settings;
    const hg_block_id block = hg_block_of(cells->rect);
    const bool is_known = has_all_classes(w, cells);
    if (is_known && !cells->ground_m) {
        put_classes(w->classes, cells->marks, cells->classes);
        return true;
    }
    if (!find_ground(raster, block, w, error)) {
        return false;
    }
    hg_scene *scene =
        hg_scene_create(w, cells->heights_m, c->fill.kind == HG_ABOVE_GROUND, c->fill.cell_m);
    const bool ok = apply_rules(c, block, scene, error);
    if (ok) {
        keep_known_classes(w, scene->classes);
        put_classes(scene->classes, cells->marks, cells->classes);
        if (cells->ground_m) {
            uint8_t *below = scene->masks[0];
            hg_find_below(scene, w->surface_m, w->ground_m, below);
            put_ground(w->ground_m, below, settings->is_above_ground,
                       !w->has_ground && !settings->is_above_ground, cells);
        }
    }
    free(scene);
    return ok;
}

/// The stages above ask for all bands.
static bool read_block(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const classifier *c = raster->state;
    hg_fill_window *w = hg_alloc(1, sizeof *w);
    bool ok = hg_fill_block(raster->inputs[0], c->tells_objects, w, cells, error);
    if (ok && c->tells_objects) {
        ok = label_objects(raster, w, cells, error);
    } else if (ok) {
        const bool is_known = hg_has_band(w->labels, HG_CLASSES) && c->fill.kind != HG_TERRAIN;
        put_classes(is_known ? w->classes : NULL, cells->marks, cells->classes);
        put_ground(NULL, NULL, false, false, cells);
    }
    free(w);
    return ok;
}

static void finish(const hg_raster *raster) {
    classifier *c = raster->state;
    if (c->decks) {
        hg_cache_destroy(c->decks);
    }
    hg_raster_release(c->lowest);
}

hg_raster *hg_classify(hg_raster *fill, hg_classify_settings settings, hg_cache *cache) {
    static const hg_stage stage = {"classify", read_block, hg_touches_first_input,
                                   .finish = finish};
    hg_raster *raster = hg_raster_create(&stage, fill, &settings, sizeof settings);
    raster->bands |= settings.bands;
    classifier *c = raster->state = hg_alloc_zero(1, sizeof *c);
    c->fill = *(const hg_fill_settings *)fill->settings;
    const double cell_m = (double)c->fill.cell_m;
    c->tells_objects = !settings.skips_objects && c->fill.kind != HG_TERRAIN &&
                       cell_m <= HG_LARGEST_CLASSED_M && cell_m >= HG_SMALLEST_CLASSED_M;
    if (c->tells_objects) {
        c->lowest = hg_lowest_points(hg_raster_share(fill->inputs[0]), c->fill.cell_m, cache);
    }
    if (c->tells_objects && fill->input_count > 1) {
        c->deck_source = (hg_deck_source){fill->inputs[0], fill->inputs[1], c->fill.cell_m};
        c->decks = hg_deck_cache_create(&c->deck_source);
    }
    return raster;
}
