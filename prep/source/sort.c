#include "prep/source/sort.h"

#include "prep/source/sample.h"

static bool is_other_date(const hg_source *a, const hg_source *b) {
    return a->hints.date && b->hints.date && a->hints.date != b->hints.date;
}

/// Another usable source of the same place, with that model. Two of one model must differ.
static hg_source *find_twin(const hg_source_list *all, hg_source *source, hg_model model) {
    for (int i = 0; i < all->count; i++) {
        hg_source *other = all->items[i];
        if (other != source && other->state == HG_USABLE && other->hints.model == model &&
            hg_show_same_place(source, other) &&
            (model != source->hints.model ||
             (!is_other_date(source, other) && hg_sources_differ(source, other)))) {
            return other;
        }
    }
    return NULL;
}

static int count_model(const hg_source_list *all, hg_model model) {
    int count = 0;
    for (int i = 0; i < all->count; i++) {
        count += all->items[i]->state == HG_USABLE && all->items[i]->hints.model == model;
    }
    return count;
}

static void relabel(const hg_source_list *all, hg_model from, hg_model to, const char *why) {
    for (int i = 0; i < all->count; i++) {
        if (all->items[i]->state == HG_USABLE && all->items[i]->hints.model == from) {
            all->items[i]->hints.model = to;
            all->items[i]->why = why;
        }
    }
}

static bool ask(const hg_source *source, hg_error *error) {
    return HG_MISUSE(
        error,
        "%s: neither its name nor its heights say whether it is a surface or a terrain model; give "
        "the files with --dsm and --dtm",
        source->label);
}

/// False when the heights leave doubt, or contradict the twin's name.
static bool sort_by_heights(hg_source *source, hg_source *twin) {
    const hg_source *upper = is_other_date(source, twin) ? NULL : hg_find_upper(source, twin);
    hg_source *pair[] = {source, twin};
    if (!upper || twin->hints.model == (upper == twin ? HG_MODEL_TERRAIN : HG_MODEL_SURFACE)) {
        return false;
    }
    const int unsorted = twin->hints.model == source->hints.model ? 2 : 1;
    for (int i = 0; i < unsorted; i++) {
        pair[i]->hints.model = pair[i] == upper ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN;
        pair[i]->why = pair[i] == upper ? "it stands above another file of the same place"
                                        : "it lies under another file of the same place";
        pair[i]->is_sorted_by_heights = true;
    }
    return true;
}

/// "DEM" means the terrain, unless another file says so more clearly.
static void sort_dems(const hg_source_list *all, const hg_height_kind *wanted) {
    const bool has_surface = count_model(all, HG_MODEL_SURFACE) > 0;
    if (count_model(all, HG_MODEL_TERRAIN) > 0) {
        relabel(all, HG_MODEL_DEM, HG_MODEL_UNKNOWN, NULL);
    } else {
        for (int i = 0; !has_surface && i < all->count; i++) {
            hg_source *source = all->items[i];
            const bool is_dem = source->state == HG_USABLE && source->hints.model == HG_MODEL_DEM;
            hg_source *twin = is_dem ? find_twin(all, source, HG_MODEL_DEM) : NULL;
            if (twin && hg_source_cell(twin) == hg_source_cell(source)) {
                sort_by_heights(source, twin);
            }
        }
        const bool is_surface = !has_surface && wanted && *wanted == HG_SURFACE;
        relabel(all, HG_MODEL_DEM, is_surface ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN,
                is_surface ? "--height asks for it" : NULL);
    }
}

bool hg_sort_models(const hg_source_list *all, const hg_height_kind *wanted, hg_error *error) {
    sort_dems(all, wanted);
    const int named_models =
        (count_model(all, HG_MODEL_SURFACE) > 0) + (count_model(all, HG_MODEL_TERRAIN) > 0);
    const hg_model named =
        count_model(all, HG_MODEL_SURFACE) > 0 ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN;
    const hg_model twin_model = named_models > 0 ? named : HG_MODEL_UNKNOWN;
    const hg_source *left_over = NULL;
    bool has_pair = false;
    for (int i = 0; i < all->count; i++) {
        hg_source *source = all->items[i];
        if (source->state != HG_USABLE || source->hints.model != HG_MODEL_UNKNOWN) {
            continue;
        }
        hg_source *twin = named_models < 2 ? find_twin(all, source, twin_model) : NULL;
        if (twin ? !sort_by_heights(source, twin) : named_models > 0 && source->is_named) {
            return ask(source, error);
        }
        has_pair |= twin != NULL;
        if (!twin && named_models > 0) {
            hg_source_reject(source, HG_PASSED_OVER,
                             "its name says neither surface nor terrain; see --dsm and --dtm");
        } else if (!twin) {
            left_over = source;
        }
    }
    const bool is_terrain = wanted && *wanted == HG_TERRAIN;
    relabel(all, HG_MODEL_UNKNOWN, is_terrain ? HG_MODEL_TERRAIN : HG_MODEL_SURFACE,
            is_terrain ? "--height asks for it" : "nothing says otherwise");
    return !(has_pair && left_over) || ask(left_over, error);
}
