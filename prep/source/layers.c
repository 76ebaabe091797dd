#include "prep/source/layers.h"

#include "prep/source/sample.h"

#include <stdlib.h>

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

static bool looks_plain(const hg_source *source) {
    return source->state == HG_USABLE && !source->hints.layer && !source->has_bytes;
}

/// A plain file of the same place, which this one could be a layer of.
static hg_source *find_main_file(const hg_source_list *all, const hg_source *source) {
    const hg_model model = source->hints.model;
    const bool fits_any = model == HG_MODEL_UNKNOWN || model == HG_MODEL_DEM;
    for (int i = 0; i < all->count; i++) {
        hg_source *other = all->items[i];
        if (other != source && looks_plain(other) && (fits_any || other->hints.model == model) &&
            hg_show_same_place(source, other)) {
            return other;
        }
    }
    return NULL;
}

static void pass_over(hg_source *source, const char *what, const char *how) {
    char *reason =
        hg_format("%s %s, and not elevations; --dsm or --dtm uses it all the same", how, what);
    hg_source_reject(source, HG_NOT_ELEVATION, reason);
    free(reason);
}

static bool may_pass_over(const hg_source *source) {
    return source->state == HG_USABLE && !(source->is_stated && source->is_named) &&
           !source->heightmap.has_sidecar;
}

/// A word such as "slope" or "hem" may be a place's name, so it needs a second sign.
static void check_file(const hg_source_list *all, hg_source *source) {
    const char *layer = source->hints.layer;
    const bool is_suspect = !looks_plain(source) || !source->hints.model_word;
    hg_source *main = is_suspect ? find_main_file(all, source) : NULL;
    if (layer && (source->has_bytes || (main && !hg_sources_agree(source, main)))) {
        pass_over(source, layer, "named as");
    } else if (main && source->has_bytes) {
        pass_over(source, "a mask or a shaded picture", "8-bit like");
    } else if (main && !source->hints.model_word && hg_holds_codes(source) &&
               !hg_holds_codes(main)) {
        pass_over(source, "a mask", "a few codes like");
    }
}

void hg_pass_over_layers(const hg_source_list *all) {
    pass_over_own_outputs(all);
    hg_text_list layers = {0};
    for (int i = 0; i < all->count; i++) {
        hg_source *source = all->items[i];
        if (may_pass_over(source)) {
            check_file(all, source);
            if (source->state != HG_USABLE && source->hints.layer &&
                !hg_text_list_has(&layers, source->hints.layer_word)) {
                hg_text_list_add(&layers, source->hints.layer_word);
            }
        }
    }
    // A layer's further tiles go too, also where the elevations are missing.
    for (int i = 0; i < all->count; i++) {
        hg_source *source = all->items[i];
        if (may_pass_over(source) && source->hints.layer &&
            hg_text_list_has(&layers, source->hints.layer_word)) {
            pass_over(source, source->hints.layer, "named as");
        }
    }
    hg_text_list_free(&layers);
}
