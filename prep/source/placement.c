#include "prep/source/placement.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/source/geo/transform.h"
#include "prep/source/sample.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SLIVER_SHARE 1e-7
#define SIMILAR_CELLS 1.5        // cells that differ by less than this factor count as equally fine
#define SURVEY_OVERLAP_SHARE 0.1 // less is the margin that neighbouring tiles share
#define TURN_DEG 360
#define STEPS_PER_OCTAVE 8 // of cell sizes that are told apart
#define SLIVER_CELLS 0.99
#define NEARBY_DEG 5
#define NEARBY_M 500e3 // a worldwide source is cut to this, as no local CRS holds the whole world

bool hg_placed_touch(const hg_placed_list *list, hg_box box) {
    for (int i = 0; i < list->count; i++) {
        if (hg_boxes_overlap(list->items[i].box, box)) {
            return true;
        }
    }
    return false;
}

static bool cover(const hg_placed *items, int count, hg_box box, double sliver) {
    hg_box *open = NULL;
    int open_count = 0;
    HG_APPEND(open, open_count, box);
    bool is_covered = true;
    while (is_covered && open_count > 0) {
        const hg_box part = open[--open_count];
        if (part.xmax - part.xmin <= sliver || part.ymax - part.ymin <= sliver) {
            continue;
        }
        int i = 0;
        while (i < count && !hg_boxes_overlap(items[i].box, part)) {
            i++;
        }
        is_covered = i < count;
        const hg_box cut = is_covered ? hg_box_intersection(items[i].box, part) : part;
        const hg_box rest[] = {{part.xmin, part.ymin, cut.xmin, part.ymax},
                               {cut.xmax, part.ymin, part.xmax, part.ymax},
                               {cut.xmin, part.ymin, cut.xmax, cut.ymin},
                               {cut.xmin, cut.ymax, cut.xmax, part.ymax}};
        for (size_t j = 0; j < HG_COUNT(rest); j++) {
            HG_APPEND(open, open_count, rest[j]);
        }
    }
    free(open);
    return is_covered;
}

bool hg_placed_cover(const hg_placed_list *list, hg_box box) {
    return cover(list->items, list->count, box, SLIVER_SHARE * (box.xmax - box.xmin));
}

static int compare_placed(const void *first, const void *second) {
    const hg_placed *a = first;
    const hg_placed *b = second;
    const int fineness = (int)(lround(STEPS_PER_OCTAVE * log2(a->cell_m)) -
                               lround(STEPS_PER_OCTAVE * log2(b->cell_m)));
    const bool is_a_packed = a->source->is_packed || a->source->is_remote;
    const bool is_b_packed = b->source->is_packed || b->source->is_remote;
    const int keys[] = {fineness, a->source->rank - b->source->rank,
                        (a->source->hints.date > 0) - (b->source->hints.date > 0),
                        b->source->hints.date - a->source->hints.date, is_a_packed - is_b_packed};
    for (size_t i = 0; i < HG_COUNT(keys); i++) {
        if (keys[i] != 0) {
            return keys[i];
        }
    }
    return strcmp(a->source->label, b->source->label);
}

/// The size of a cell on the ground, at the latitude of the middle of `box`. That is rounded, so
/// that boxes near each other get the same cells.
static bool measure_cell(const hg_source *source, hg_box box, double *cell_m, hg_error *error) {
    const bool is_geographic = source->crs && source->crs->is_geographic;
    const double y = hg_box_center_y(box);
    double scale_m[2];
    if (!hg_ground_scale(source->crs, hg_box_center_x(box),
                         is_geographic && fabs(y) <= 90 ? hg_clampd(round(y), -89, 89) : y, scale_m,
                         error)) {
        hg_prefix_error(error, "%s", source->label);
        return false;
    }
    *cell_m = hg_source_cell(source) * sqrt(scale_m[0] * scale_m[1]);
    return *cell_m >= HG_MIN_CELL_M ||
           HG_FAIL(error, "%s: cells of %g m are below the limit of %g m; is its CRS right?",
                   source->label, *cell_m, HG_MIN_CELL_M);
}

/// The part of a source that is near enough to `region` to matter.
static hg_box nearby_part(const hg_source *source, const hg_crs *crs, const hg_box *region) {
    const double span =
        fmax(source->box.xmax - source->box.xmin, source->box.ymax - source->box.ymin);
    if (!region || source->crs == crs || !crs || !source->crs ||
        span < (source->crs->is_geographic ? 2 * NEARBY_DEG : 2 * NEARBY_M)) {
        return source->box;
    }
    const double margin = crs->is_geographic ? NEARBY_DEG : NEARBY_M / crs->unit_m;
    hg_box near;
    hg_error ignored;
    if (hg_transform_box(crs, source->crs, hg_box_grown(*region, margin), &near, &ignored)) {
        return hg_box_intersection(near, source->box);
    }
    if (!source->crs->is_geographic || !(near.xmin > near.xmax)) {
        return source->box;
    }
    near.xmax += TURN_DEG; // it spans the 180th meridian
    const hg_box box = source->box;
    const hg_box west = hg_box_intersection(near, box);
    const hg_box east = hg_box_intersection(
        near, (hg_box){box.xmin + TURN_DEG, box.ymin, box.xmax + TURN_DEG, box.ymax});
    return hg_box_union(hg_box_has_area(west) ? west : east, hg_box_has_area(east) ? east : west);
}

static bool place_list(const hg_source_list *sources, const hg_crs *crs, const hg_box *region,
                       hg_placed_list *list, hg_error *error) {
    for (int i = 0; i < sources->count; i++) {
        hg_placed placed = {.source = sources->items[i]};
        const bool is_picked = placed.source->is_stated && placed.source->is_named;
        placed.survey = is_picked ? 0 : placed.source->hints.date;
        const hg_box part = nearby_part(placed.source, crs, region);
        if (!hg_box_has_area(part)) {
            continue;
        }
        if (!hg_transform_box(placed.source->crs, crs, part, &placed.box, error)) {
            hg_prefix_error(error, "%s", placed.source->label);
            return false;
        }
        if (!measure_cell(placed.source, part, &placed.cell_m, error)) {
            return false;
        }
        HG_APPEND(list->items, list->count, placed);
    }
    if (list->count > 1) {
        qsort(list->items, (size_t)list->count, sizeof *list->items, compare_placed);
    }
    return true;
}

static bool is_copy_of(const hg_placed *a, const hg_placed *b) {
    return a->source->bytes == b->source->bytes && a->box.xmin == b->box.xmin &&
           a->box.ymax == b->box.ymax && strcasecmp(a->source->name, b->source->name) == 0 &&
           a->source->is_packed;
}

/// An earlier source in the list that shows the same ground at another date, or NULL.
static const hg_placed *find_other_survey(const hg_placed *first, const hg_placed *placed) {
    for (; first < placed; first++) {
        if (first->survey && placed->survey && first->survey != placed->survey &&
            hg_shared_share(first->box, placed->box) > SURVEY_OVERLAP_SHARE) {
            return first;
        }
    }
    return NULL;
}

/// Flights of two days may each cover a part of one tile, and a date may be that of an export.
/// AHN's versions are whole surveys, and what lies far from `region` is not worth a look.
static void check_surveys(const hg_placed_list *list, const hg_box *region) {
    for (hg_placed *placed = list->items; placed && placed < list->items + list->count; placed++) {
        const hg_box around = hg_box_grown(placed->box, placed->box.xmax - placed->box.xmin);
        const bool matters =
            !placed->source->hints.is_ahn && (!region || hg_boxes_overlap(around, *region));
        const hg_placed *upper = matters ? find_other_survey(list->items, placed) : NULL;
        if (upper && upper->source->crs == placed->source->crs &&
            !hg_is_resurveyed(placed->source, upper->source)) {
            placed->survey = 0;
        }
    }
}

static void drop_replaced(hg_placed_list *list, const hg_box *region) {
    check_surveys(list, region);
    int kept = 0;
    int finer = 0;
    for (int i = 0; i < list->count; i++) {
        const hg_placed placed = list->items[i];
        while (finer < kept && list->items[finer].cell_m * SIMILAR_CELLS < placed.cell_m) {
            finer++;
        }
        const double sliver =
            SLIVER_CELLS * (placed.box.xmax - placed.box.xmin) / placed.source->width;
        if (finer > 0 && cover(list->items, finer, placed.box, sliver)) {
            hg_source_reject(placed.source, HG_PASSED_OVER, "finer files cover the same ground");
        }
        list->items[kept] = placed;
        const hg_placed *other = find_other_survey(list->items, &list->items[kept]);
        if (placed.source->state == HG_USABLE && other &&
            other->source->hints.date > placed.source->hints.date &&
            !other->source->heightmap.labels && cover(list->items, kept, placed.box, sliver)) {
            hg_source_reject(placed.source, HG_PASSED_OVER,
                             "an older survey; a newer one covers the same ground; --dsm or --dtm "
                             "for each file joins them");
        }
        for (int j = finer; j < kept && placed.source->state == HG_USABLE; j++) {
            if (is_copy_of(&placed, &list->items[j])) {
                hg_source_reject(placed.source, HG_PASSED_OVER, "it is there unpacked as well");
            }
        }
        kept += placed.source->state == HG_USABLE;
    }
    list->count = kept;
}

/// In a hole, a much coarser source would put the banks' heights into a canal, and another survey
/// a house that is gone.
static void find_tiers(const hg_placed_list *list) {
    const hg_placed *first = list->items;
    for (hg_placed *placed = list->items; placed && placed < list->items + list->count; placed++) {
        const hg_placed *other = find_other_survey(list->items, placed);
        placed->source->yields_to = other ? other->source : NULL;
        placed->starts_tier = placed == list->items ||
                              placed->cell_m >= SIMILAR_CELLS * first->cell_m ||
                              (other && find_other_survey(first, placed));
        first = placed->starts_tier ? placed : first;
    }
}

static hg_box mark_needed(const hg_placed_list *list, const hg_box *areas, int area_count) {
    hg_box extent = HG_EMPTY_BOX;
    for (int i = 0; i < list->count; i++) {
        hg_source *source = list->items[i].source;
        source->is_needed = area_count == 0;
        for (int j = 0; j < area_count && !source->is_needed; j++) {
            source->is_needed = hg_boxes_overlap(list->items[i].box, areas[j]);
        }
        extent = hg_box_union(extent, list->items[i].box);
    }
    return extent;
}

/// Cells in degrees shrink toward the poles. Of the sources with cells like `needed`'s, this takes
/// the first in the catalog, whatever the area, and a point in its middle.
static hg_placed fixed_example(const hg_source_list *sources, const hg_crs *crs,
                               const hg_placed *needed) {
    hg_source *const *first = sources->items;
    while ((*first)->crs != needed->source->crs ||
           fabs(log(hg_source_cell(*first) / hg_source_cell(needed->source))) >
               log(SIMILAR_CELLS)) {
        first++;
    }
    hg_placed example = {*first};
    double x = hg_box_center_x((*first)->box);
    double y = hg_box_center_y((*first)->box);
    double scale_m[2];
    hg_error ignored;
    const bool ok = hg_transform_points((*first)->crs, crs, 1, &x, &y, &ignored) &&
                    fabs(x) + fabs(y) < HG_MAX_COORDINATE &&
                    hg_ground_scale(crs, x, y, scale_m, &ignored) &&
                    measure_cell(*first, (*first)->box, &example.cell_m, &ignored);
    example.box = hg_box_around(x, y, 0, 0);
    return ok && fabs(log(example.cell_m / needed->cell_m)) < log(SIMILAR_CELLS) ? example
                                                                                 : *needed;
}

/// The cells of the finest source that is needed, or where those cannot stay, square ones like
/// them.
static bool choose_lattice(const hg_catalog *catalog, hg_placement *placement, bool is_crs_fixed,
                           hg_error *error) {
    const hg_placed *first = placement->main->items;
    for (int i = placement->main->count - 1; i >= 0; i--) {
        first = placement->main->items[i].source->is_needed ? &placement->main->items[i] : first;
    }
    placement->cell_m = first->cell_m;
    const double *affine = first->source->affine;
    if (first->source->crs == placement->crs) {
        const bool is_north_up = hg_source_is_north_up(first->source);
        const double cell = hg_source_cell(first->source);
        placement->lattice =
            hg_lattice_through(first->box.xmin, first->box.ymax, is_north_up ? affine[1] : cell,
                               is_north_up ? -affine[5] : cell);
        return true;
    }
    const bool is_in_degrees = first->source->crs && first->source->crs->is_geographic;
    const hg_placed example = is_crs_fixed && is_in_degrees
                                  ? fixed_example(hg_catalog_main(catalog), placement->crs, first)
                                  : *first;
    first = &example;
    placement->cell_m = first->cell_m;
    double scale_m[2];
    if (!hg_ground_scale(placement->crs, hg_box_center_x(first->box), hg_box_center_y(first->box),
                         scale_m, error)) {
        return false;
    }
    const double cell = hg_round_digits(first->cell_m / sqrt(scale_m[0] * scale_m[1]), 3);
    placement->lattice = hg_lattice_through(round(first->box.xmin / cell) * cell,
                                            round(first->box.ymax / cell) * cell, cell, cell);
    return true;
}

/// Leaves out what lies too many cells away, unless that is all.
static bool find_footprints(hg_lattice lattice, hg_placed_list *list, hg_error *error) {
    const int count = list->count;
    list->count = 0;
    for (int i = 0; i < count; i++) {
        if (hg_lattice_cover(lattice, list->items[i].box, &list->items[i].footprint)) {
            list->items[list->count++] = list->items[i];
        }
    }
    find_tiers(list);
    return list->count > 0 || count == 0 ||
           HG_FAIL(error, "%s: its extent in cells is past the limit",
                   list->items[0].source->label);
}

static bool place_models(hg_catalog *catalog, const hg_crs *crs, const hg_box *areas,
                         int area_count, hg_placement *placement, hg_error *error) {
    *placement = (hg_placement){.crs = crs};
    placement->main = catalog->fill_kind == HG_TERRAIN ? &placement->terrain : &placement->surface;
    hg_box region = HG_EMPTY_BOX;
    for (int i = 0; i < area_count; i++) {
        region = hg_box_union(region, areas[i]);
    }
    const hg_box *near = area_count > 0 ? &region : NULL;
    if (!place_list(&catalog->surface, crs, near, &placement->surface, error) ||
        !place_list(&catalog->terrain, crs, near, &placement->terrain, error)) {
        return false;
    }
    if (placement->main->count == 0) {
        const hg_source *source = hg_catalog_main(catalog)->items[0];
        return HG_FAIL(error, "the area lies outside the input: %s covers " HG_BOX_FORMAT,
                       source->label, HG_BOX_VALUES(source->box));
    }
    drop_replaced(&placement->surface, near);
    drop_replaced(&placement->terrain, near);
    const hg_box surface = mark_needed(&placement->surface, areas, area_count);
    const hg_box terrain = mark_needed(&placement->terrain, areas, area_count);
    placement->extent = catalog->fill_kind == HG_TERRAIN ? terrain : surface;
    if (catalog->fill_kind == HG_ABOVE_GROUND && !hg_boxes_overlap(surface, terrain)) {
        return HG_FAIL(error,
                       "the models do not overlap: the surface covers " HG_BOX_FORMAT
                       " and the terrain " HG_BOX_FORMAT,
                       HG_BOX_VALUES(surface), HG_BOX_VALUES(terrain));
    }
    return true;
}

static bool find_all_footprints(hg_placement *placement, hg_error *error) {
    return find_footprints(placement->lattice, &placement->surface, error) &&
           find_footprints(placement->lattice, &placement->terrain, error);
}

bool hg_place_sources(hg_catalog *catalog, const hg_crs *crs, bool is_crs_fixed,
                      const hg_box *areas, int area_count, hg_placement *placement,
                      hg_error *error) {
    return place_models(catalog, crs, areas, area_count, placement, error) &&
           choose_lattice(catalog, placement, is_crs_fixed, error) &&
           find_all_footprints(placement, error);
}

bool hg_place_sources_on(hg_catalog *catalog, const hg_placement *like, const hg_box *areas,
                         int area_count, hg_placement *placement, hg_error *error) {
    const bool ok = place_models(catalog, like->crs, areas, area_count, placement, error);
    placement->lattice = like->lattice;
    placement->cell_m = like->cell_m;
    return ok && find_all_footprints(placement, error);
}

void hg_placement_free(hg_placement *placement) {
    free(placement->surface.items);
    free(placement->terrain.items);
}
