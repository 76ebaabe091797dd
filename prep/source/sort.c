#include "prep/source/sort.h"

static double area_of(hg_box box) {
    return hg_box_has_area(box) ? (box.xmax - box.xmin) * (box.ymax - box.ymin) : 0;
}

/// Two models of one place, rather than neighbouring tiles.
static bool show_same_place(const hg_source *a, const hg_source *b) {
    return a->crs == b->crs && area_of(hg_box_intersection(a->box, b->box)) >
                                   0.9 * fmin(area_of(a->box), area_of(b->box));
}

/// Another usable source of the same place whose model is, or is not, unknown.
static const hg_source *find_twin(const hg_source_list *all, const hg_source *source,
                                  bool is_unknown) {
    for (int i = 0; i < all->count; i++) {
        const hg_source *other = all->items[i];
        if (other != source && other->state == HG_USABLE &&
            (other->hints.model == HG_MODEL_UNKNOWN) == is_unknown &&
            show_same_place(source, other)) {
            return other;
        }
    }
    return NULL;
}

/// Earlier results often lie in the download folder.
static void pass_over_own_outputs(const hg_source_list *all) {
    bool has_other = false;
    for (int i = 0; i < all->count; i++) {
        const hg_source *source = all->items[i];
        has_other |=
            source->state == HG_USABLE && !source->heightmap.has_sidecar && !source->lacks_position;
    }
    for (int i = 0; has_other && i < all->count; i++) {
        hg_source *source = all->items[i];
        if (source->state != HG_USABLE || source->is_named) {
            continue;
        }
        if (source->heightmap.has_sidecar && !source->is_stated) {
            hg_source_reject(source, HG_PASSED_OVER, "a result of Hoogte; name it to use it");
        } else if (source->lacks_position) {
            hg_source_reject(source, HG_PASSED_OVER, "it has no position on the map");
        }
    }
}

static int count_model(const hg_source_list *all, hg_model model) {
    int count = 0;
    for (int i = 0; i < all->count; i++) {
        count += all->items[i]->state == HG_USABLE && all->items[i]->hints.model == model;
    }
    return count;
}

static void relabel(const hg_source_list *all, hg_model from, hg_model to) {
    for (int i = 0; i < all->count; i++) {
        if (all->items[i]->state == HG_USABLE && all->items[i]->hints.model == from) {
            all->items[i]->hints.model = to;
        }
    }
}

static bool ask(const hg_source *source, hg_error *error) {
    return HG_MISUSE(error,
                     "%s: its name does not say whether it is a surface or a terrain model; give "
                     "the files with --dsm and --dtm",
                     source->label);
}

bool hg_sort_models(const hg_source_list *all, const hg_height_kind *wanted, hg_error *error) {
    pass_over_own_outputs(all);
    const bool has_surface = count_model(all, HG_MODEL_SURFACE) > 0;
    if (count_model(all, HG_MODEL_TERRAIN) > 0) {
        relabel(all, HG_MODEL_DEM, HG_MODEL_UNKNOWN);
    } else {
        const bool is_surface = !has_surface && wanted && *wanted == HG_SURFACE;
        relabel(all, HG_MODEL_DEM, is_surface ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN);
    }
    const int known_models =
        (count_model(all, HG_MODEL_SURFACE) > 0) + (count_model(all, HG_MODEL_TERRAIN) > 0);
    for (int i = 0; i < all->count; i++) {
        hg_source *source = all->items[i];
        if (source->state != HG_USABLE || source->hints.model != HG_MODEL_UNKNOWN) {
            continue;
        }
        if (known_models == 0
                ? find_twin(all, source, true) != NULL
                : source->is_named || (known_models == 1 && find_twin(all, source, false))) {
            return ask(source, error);
        }
        if (known_models > 0) {
            hg_source_reject(source, HG_PASSED_OVER,
                             "its name says neither surface nor terrain; see --dsm and --dtm");
        }
    }
    relabel(all, HG_MODEL_UNKNOWN,
            wanted && *wanted == HG_TERRAIN ? HG_MODEL_TERRAIN : HG_MODEL_SURFACE);
    return true;
}
