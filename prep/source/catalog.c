#include "prep/source/catalog.h"

#include "common/base/log.h"
#include "common/base/parallel.h"
#include "prep/source/handles.h"
#include "prep/source/layers.h"
#include "prep/source/probe.h"
#include "prep/source/refusal.h"
#include "prep/source/sort.h"

#include <stdlib.h>

typedef struct {
    const hg_source_list *sources;
    const hg_source_overrides *overrides;
} probing;

static bool probe_one(void *context, int index, hg_error *error) {
    const probing *p = context;
    hg_source *source = p->sources->items[index];
    if (source->state == HG_USABLE) {
        hg_probe_source(source, p->overrides);
    }
    return !source->is_named || source->state == HG_USABLE ||
           HG_FAIL(error, "%s: %s", source->label, source->reason);
}

static bool check_any_usable(const hg_source_list *all, const hg_input *first, hg_error *error) {
    const hg_source *telling = NULL;
    for (int i = 0; i < all->count; i++) {
        const hg_source *source = all->items[i];
        if (source->state == HG_USABLE) {
            return true;
        }
        telling = hg_more_telling(telling, source);
    }
    return telling ? HG_FAIL(error, "%s: %s", telling->label, telling->reason)
                   : HG_FAIL(error, "%s: holds no elevation raster", first->path);
}

static const char *guess_crs(const hg_source *source) {
    const hg_box box = source->box;
    const hg_box rd_extent = {-7000, 289000, 300000, 629000};
    if (source->hints.is_ahn && hg_boxes_overlap(box, rd_extent)) {
        return "EPSG:28992";
    }
    return hg_looks_like_degrees(source) ? "EPSG:4326" : NULL;
}

/// A file without a CRS takes that of the others, or the one that its name or numbers suggest.
static bool settle_missing_crs(const hg_source_list *all, hg_error *error) {
    const hg_crs *common = NULL;
    for (int i = 0; i < all->count && !common; i++) {
        common = all->items[i]->state == HG_USABLE ? all->items[i]->crs : NULL;
    }
    for (int i = 0; i < all->count; i++) {
        hg_source *source = all->items[i];
        if (source->state != HG_USABLE || source->crs) {
            continue;
        }
        const char *guess = common || source->lacks_position ? NULL : guess_crs(source);
        source->lacks_crs = true;
        source->crs = guess ? hg_crs_parse(guess, error) : common;
        if (guess && !source->crs) {
            return false;
        }
    }
    return true;
}

/// Of which something was subtracted already, or NULL.
static const hg_source *find_difference(const hg_source_list *surface) {
    for (int i = 0; i < surface->count; i++) {
        if (surface->items[i]->is_above_ground) {
            return surface->items[i];
        }
    }
    return NULL;
}

static bool choose_kind(hg_catalog *catalog, const hg_height_kind *wanted, hg_error *error) {
    const bool has_surface = catalog->surface.count > 0;
    const bool has_terrain = catalog->terrain.count > 0;
    const hg_source *difference = find_difference(&catalog->surface);
    if (difference) {
        catalog->kind = difference->is_change ? HG_CHANGE : HG_ABOVE_GROUND;
        catalog->fill_kind = HG_SURFACE;
        return (!has_terrain && (!wanted || *wanted == catalog->kind)) ||
               HG_MISUSE(error, "%s holds %s already, and gives no other kind", difference->label,
                         difference->is_change ? "a change" : "heights above ground");
    }
    const hg_height_kind single = has_surface ? HG_SURFACE : HG_TERRAIN;
    const hg_height_kind natural = has_surface && has_terrain ? HG_ABOVE_GROUND : single;
    catalog->kind = catalog->fill_kind = wanted ? *wanted : natural;
    if (natural != HG_ABOVE_GROUND && catalog->kind != natural) {
        return HG_MISUSE(error, "--height %s needs a %s model, and the input has none; add %s",
                         hg_height_kind_names[catalog->kind], has_surface ? "terrain" : "surface",
                         has_surface ? "--dtm" : "--dsm");
    }
    return true;
}

/// A damaged file may be the very model that seems to be missing.
static bool check_missing_model(const hg_catalog *catalog, hg_error *error) {
    for (int i = 0; i < catalog->all.count; i++) {
        const hg_source *source = catalog->all.items[i];
        const hg_model model = source->hints.model;
        if (source->state == HG_DAMAGED && model != HG_MODEL_UNKNOWN &&
            (model == HG_MODEL_SURFACE ? catalog->surface : catalog->terrain).count == 0) {
            return HG_FAIL(error, "%s: %s", source->label, source->reason);
        }
    }
    return true;
}

static bool check_stated_inputs(const hg_input *inputs, int count, const hg_catalog *catalog,
                                hg_error *error) {
    for (int i = 0; i < count; i++) {
        const bool is_surface = inputs[i].model == HG_MODEL_SURFACE;
        if (inputs[i].model != HG_MODEL_UNKNOWN &&
            (is_surface ? catalog->surface : catalog->terrain).count == 0) {
            return HG_FAIL(error, "%s: holds no %s model", inputs[i].path,
                           is_surface ? "surface" : "terrain");
        }
    }
    return true;
}

bool hg_catalog_open(const hg_input *inputs, int count, const hg_source_overrides *overrides,
                     const hg_height_kind *wanted, hg_catalog *catalog, hg_error *error) {
    *catalog = (hg_catalog){0};
    probing p = {&catalog->all, overrides};
    if (!hg_find_sources(inputs, count, &catalog->all, error) ||
        !hg_parallel_for(catalog->all.count, probe_one, &p, error) ||
        !settle_missing_crs(&catalog->all, error)) {
        return false;
    }
    hg_pass_over_layers(&catalog->all);
    if (!check_any_usable(&catalog->all, inputs, error) ||
        !hg_sort_models(&catalog->all, wanted, error)) {
        return false;
    }
    for (int i = 0; i < catalog->all.count; i++) {
        hg_source *source = catalog->all.items[i];
        if (source->state == HG_USABLE) {
            const bool is_surface = source->hints.model == HG_MODEL_SURFACE;
            hg_source_list_add(is_surface ? &catalog->surface : &catalog->terrain, source);
        }
    }
    return check_missing_model(catalog, error) &&
           check_stated_inputs(inputs, count, catalog, error) &&
           choose_kind(catalog, wanted, error);
}

void hg_catalog_close(hg_catalog *catalog) {
    hg_close_handles();
    free(catalog->surface.items);
    free(catalog->terrain.items);
    hg_source_list_destroy(&catalog->all);
}

const hg_source_list *hg_catalog_main(const hg_catalog *catalog) {
    return catalog->fill_kind == HG_TERRAIN ? &catalog->terrain : &catalog->surface;
}
