#include "prep/source/align.h"

#include "prep/source/probe.h"

#include <stdlib.h>
#include <string.h>

#define HALF_TURN_DEG 180.0

static hg_source *second_half(const hg_source *source, const hg_source_overrides *overrides) {
    hg_source *half = hg_source_create(hg_copy_text(source->path), source->label, source->file);
    half->is_named = source->is_named;
    half->is_stated = source->is_stated;
    half->is_remote = source->is_remote;
    half->short_label = half->label + (source->short_label - source->label);
    half->is_packed = source->is_packed;
    half->is_gzip_stream = source->is_gzip_stream;
    half->text_grid = source->text_grid;
    half->bytes = source->bytes;
    hg_probe_source(half, overrides);
    half->rank = source->rank;
    half->hints = source->hints;
    half->why = source->why;
    half->crs = source->crs;
    half->is_second_half = true;
    return half;
}

void hg_wrap_longitudes(hg_catalog *catalog, const hg_source_overrides *overrides) {
    hg_source_list *lists[] = {&catalog->surface, &catalog->terrain};
    for (int model = 0; model < 2; model++) {
        for (int i = lists[model]->count - 1; i >= 0; i--) {
            hg_source *source = lists[model]->items[i];
            const double cell = hg_source_cell(source);
            const bool is_east = source->box.xmax > HALF_TURN_DEG + cell;
            if (!source->crs || !source->crs->is_geographic ||
                (!is_east && source->box.xmin >= -HALF_TURN_DEG - cell)) {
                continue;
            }
            if (is_east ? source->box.xmin < HALF_TURN_DEG - cell
                        : source->box.xmax > cell - HALF_TURN_DEG) {
                source = second_half(source, overrides);
                hg_source_list_add(&catalog->all, source);
                hg_source_list_add(lists[model], source);
            }
            const double turn_deg = (is_east ? -2 : 2) * HALF_TURN_DEG;
            source->affine[0] += turn_deg;
            source->box.xmin += turn_deg;
            source->box.xmax += turn_deg;
        }
    }
}

static bool states_datum(const hg_source *source) {
    return source->state == HG_USABLE && source->vertical && *source->vertical->datum;
}

static const hg_source *first_with_datum(const hg_source_list *list) {
    for (int i = 0; i < list->count; i++) {
        if (states_datum(list->items[i])) {
            return list->items[i];
        }
    }
    return NULL;
}

void hg_align_datums(hg_catalog *catalog) {
    const hg_source *first = first_with_datum(hg_catalog_main(catalog));
    first = first ? first : first_with_datum(&catalog->all);
    catalog->vertical = first ? first->vertical : NULL;
    hg_datum_converter converter = {0};
    for (int i = 0; first && i < catalog->all.count; i++) {
        hg_source *source = catalog->all.items[i];
        if (hg_has_other_datum(catalog, source)) {
            source->datum_shift =
                hg_find_datum_shift(&converter, source->vertical, first->vertical, source->affine,
                                    source->width, source->height);
        }
    }
    hg_datum_converter_free(&converter);
}

bool hg_has_other_datum(const hg_catalog *catalog, const hg_source *source) {
    return states_datum(source) && strcmp(source->vertical->datum, catalog->vertical->datum) != 0;
}
