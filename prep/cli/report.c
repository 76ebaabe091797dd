#include "prep/cli/report.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/source/align.h"
#include "prep/source/extensions.h"
#include "prep/source/geo/transform.h"

#include <stdlib.h>
#include <string.h>

enum { NAMES_SHOWN = 6 };
enum { YEARS_OF_A_SURVEY = 2 }; ///< its two models may be published this far apart

/// Files of which the same is to be said.
typedef struct {
    char *remark;
    bool is_warning;
    hg_text_list names;
} group;

typedef struct {
    const hg_source_list *all;
    group *groups;
    int count;
} report;

/// Takes over `remark`.
static void add(report *r, const hg_source *source, bool is_warning, char *remark) {
    int i = 0;
    while (i < r->count && strcmp(r->groups[i].remark, remark) != 0) {
        i++;
    }
    if (i == r->count) {
        HG_APPEND(r->groups, r->count, ((group){.remark = remark, .is_warning = is_warning}));
    } else {
        free(remark);
    }
    bool needs_folder = hg_log_get_level() == HG_LOG_VERBOSE;
    for (int j = 0; r->groups[i].names.count < NAMES_SHOWN && j < r->all->count; j++) {
        const hg_source *other = r->all->items[j];
        needs_folder |= strcmp(other->short_label, source->short_label) == 0 &&
                        strcmp(other->label, source->label) != 0;
    }
    hg_text_list_add(&r->groups[i].names, needs_folder ? source->label : source->short_label);
}

static void print_group(const group *g) {
    const int shown =
        hg_log_get_level() == HG_LOG_VERBOSE ? g->names.count : hg_min(g->names.count, NAMES_SHOWN);
    for (int first = 0; first < shown; first += NAMES_SHOWN) {
        char *line = hg_format("%s:", g->remark);
        for (int i = first; i < hg_min(shown, first + NAMES_SHOWN); i++) {
            hg_append_text(&line, "%s %s", i > first ? "," : "", g->names.items[i]);
        }
        if (shown < g->names.count) {
            hg_append_text(&line, " and %d more (see --verbose)", g->names.count - shown);
        }
        if (g->is_warning) {
            hg_warn("%s", line);
        } else {
            hg_note("%s", line);
        }
        free(line);
    }
}

static void add_header_guesses(report *r, const hg_source *source,
                               const hg_source_overrides *overrides) {
    if (source->lacks_position && overrides->cell_size <= 0) {
        add(r, source, true,
            hg_copy_text(
                "no position or cell size; guessing cells of 1 m (--src-cell-size settles it)"));
    }
    if (source->heightmap.has_sidecar &&
        (overrides->z_unit_m > 0 || overrides->cell_size > 0 ||
         (overrides->encoding != HG_GREY && overrides->encoding != source->decoding.encoding))) {
        add(r, source, true,
            hg_copy_text("read by its sidecar, and not by --z-unit, --src-cell-size or --decode"));
    }
    if (source->lacks_crs) {
        add(r, source, true,
            hg_format("no CRS; guessing %s (--src-crs settles it)",
                      source->crs ? source->crs->title : "that coordinates are metres"));
    }
    const bool is_dutch = source->crs && strcmp(source->crs->name, "EPSG:28992") == 0;
    const bool is_metres = !source->crs || source->crs->is_geographic || source->crs->unit_m == 1;
    if (source->lacks_z_unit && is_metres && source->hints.unit) {
        add(r, source, true,
            hg_format(
                "no height unit; guessing metres, though the name has '%s' (--z-unit settles it)",
                source->hints.unit));
    } else if (source->lacks_z_unit && !is_dutch) {
        add(r, source, !is_metres,
            hg_format("no height unit; guessing %s (--z-unit settles it)",
                      is_metres ? "metres" : "feet, as its CRS has"));
    }
    if (source->lacks_band_name) {
        add(r, source, true,
            hg_copy_text(
                "several bands; guessing the first (gdal_translate -b takes another out)"));
    }
    if (!overrides->crs && source->crs && !source->crs->is_geographic &&
        hg_looks_like_degrees(source)) {
        add(r, source, true,
            hg_format(
                "coordinates like degrees, though its CRS is %s (--src-crs EPSG:4326 settles it)",
                source->crs->title));
    }
}

/// Nothing but habit says what the numbers in a text grid are.
static void add_misplaced_text(report *r, const hg_source *source) {
    const double x = hg_box_center_x(source->box);
    const double y = hg_box_center_y(source->box);
    if (source->text_grid && source->crs && !source->crs->is_geographic &&
        hg_is_far_from_home(source->crs, x, y)) {
        add(r, source, true,
            hg_format("coordinates far outside the area of %s; %s", source->crs->title,
                      hg_is_far_from_home(source->crs, y, x)
                          ? "with a zone's number before the easting, --src-crs is another, such "
                            "as EPSG:4647"
                          : "if the northing comes first, a first line 'north east z' settles it"));
    }
}

static void add_kind_guesses(report *r, const hg_source *source) {
    if (source->is_sorted_by_heights) {
        add(r, source, true,
            hg_copy_text("named neither surface nor terrain; guessing from which stands above "
                         "(--dsm and --dtm settle it)"));
    }
    const bool is_meant = source->is_stated && source->is_named;
    if (source->has_bytes && !source->lacks_position && !is_meant) {
        add(r, source, true,
            hg_copy_text("8-bit cells, as a mask or a shaded picture has; guessing that they are "
                         "metres (--dsm or --dtm settles it)"));
    } else if (source->hints.layer && !source->hints.model_word && !is_meant) {
        add(r, source, true,
            hg_format("named as %s; guessing that it holds elevations (--dsm or --dtm settles it)",
                      source->hints.layer));
    }
}

static void add_surveys(report *r, const hg_source *source, const hg_source_list *terrain) {
    const hg_source *upper = source->yields_to;
    if (upper && upper->hints.date > source->hints.date) {
        add(r, source, false,
            hg_copy_text("an older survey, used only where the newer has no tile"));
    } else if (upper && upper->hints.date > 0) {
        add(r, source, upper->rank != source->rank,
            hg_copy_text(
                "a newer survey, used only where one that is finer or named first has no tile"));
    }
    for (int i = 0; !upper && source->hints.date > 0 && i < terrain->count; i++) {
        const hg_source *under = terrain->items[i];
        const int years[] = {source->hints.date / 10000, under->hints.date / 10000};
        if (under->state == HG_USABLE && !under->yields_to && years[1] > 0 &&
            years[0] != years[1] && hg_show_same_place(source, under)) {
            add(r, source, abs(years[0] - years[1]) > YEARS_OF_A_SURVEY,
                hg_copy_text("its terrain is from another survey, so what changed in between "
                             "stands above ground (--height surface leaves the terrain out)"));
            break;
        }
    }
}

static void add_used(report *r, const hg_source *source, const hg_catalog *catalog) {
    const bool is_surface = source->hints.model == HG_MODEL_SURFACE;
    const char *role = is_surface ? "surface" : "terrain";
    add(r, source, false, hg_copy_text(catalog->kind == catalog->fill_kind ? role : "heightmap"));
    add_surveys(r, source,
                catalog->fill_kind == HG_ABOVE_GROUND && is_surface ? &catalog->terrain
                                                                    : &(hg_source_list){0});
    if (hg_has_other_datum(catalog, source)) {
        add(r, source, !source->datum_shift,
            hg_format(source->datum_shift ? "heights converted from %s to %s"
                                          : "heights are above %s, and PROJ cannot convert them to "
                                            "%s, which the others have; convert them first",
                      source->vertical->datum, catalog->vertical->datum));
    }
    const hg_model named = hg_read_name(source->name).model;
    if (source->is_stated && named == (is_surface ? HG_MODEL_TERRAIN : HG_MODEL_SURFACE)) {
        add(r, source, true,
            hg_format("given as %s but named as the other model; are --dsm and --dtm swapped?",
                      role));
    }
}

void hg_report_sources(const hg_catalog *catalog, const hg_source_overrides *overrides,
                       bool only_warnings) {
    report r = {.all = &catalog->all};
    const hg_source_list *models[] = {&catalog->surface, &catalog->terrain};
    for (size_t model = 0; model < HG_COUNT(models); model++) {
        for (int i = 0; i < models[model]->count; i++) {
            const hg_source *source = models[model]->items[i];
            if (source->state == HG_USABLE && source->is_needed) {
                add_used(&r, source, catalog);
            }
        }
    }
    for (int i = 0; i < catalog->all.count; i++) {
        const hg_source *source = catalog->all.items[i];
        const bool is_margin = source->survey && source->is_named && !source->is_needed;
        if (source->is_second_half || is_margin ||
            (source->state == HG_NOT_ELEVATION && hg_is_raster_part_name(source->name))) {
            continue;
        }
        if (source->state != HG_USABLE) {
            add(&r, source, source->state == HG_DAMAGED,
                hg_format("passed over (%s)", source->reason));
        } else if (!source->is_needed) {
            add(&r, source, false, hg_copy_text("passed over (outside the area)"));
        } else {
            add_header_guesses(&r, source, overrides);
            add_misplaced_text(&r, source);
            add_kind_guesses(&r, source);
        }
    }
    for (int i = 0; i < r.count; i++) {
        if (r.groups[i].is_warning || !only_warnings) {
            print_group(&r.groups[i]);
        }
        free(r.groups[i].remark);
        hg_text_list_free(&r.groups[i].names);
    }
    free(r.groups);
}
