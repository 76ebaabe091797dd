#include "prep/cli/downloads.h"

#include "common/base/memory.h"
#include "prep/cli/frame.h"
#include "prep/source/geo/transform.h"
#include "prep/source/net/wms.h"
#include "prep/stage/classify/classify.h"
#include "prep/stage/fill/block.h"

#include <stdlib.h>

#define WIDEST_MARGIN_M 300.0 // holes are no wider for lying in larger cells
enum { NEIGHBOUR_CELLS = 6 }; ///< that a warp, and the fill's coarser levels, read beside a window

bool hg_open_source(const char *option, const char *name, bool is_for_photo, hg_provider *provider,
                    hg_error *error) {
    const bool ok = hg_provider_open(name, provider, error) &&
                    ((provider->protocol == HG_BY_WMS) == is_for_photo ||
                     HG_MISUSE(error, "%s has %s", name,
                               is_for_photo ? "heights, and no photo; see --source"
                                            : "a photo, and no heights; see --photo-source"));
    if (!ok) {
        hg_prefix_error(error, "%s", option);
    }
    return ok;
}

typedef struct {
    const hg_prep_options *options;
    const hg_provider *provider;
    const hg_crs *crs; ///< of the outputs
} request;

/// What an area will become.
typedef struct {
    hg_lattice lattice;
    hg_box box, framed; ///< the area; and all that the output shows
    double cell_m;      ///< of the output
    hg_rect cells;      ///< of one file; empty when the job will refuse it
} layout;

/// The UTM zone that the job will choose for a source in degrees.
static const hg_crs *guess_crs(const hg_prep_options *options, const hg_provider *provider,
                               const hg_area_list *areas) {
    hg_box region = HG_EMPTY_BOX;
    hg_error ignored; // it comes up again for each area
    for (int i = 0; provider->crs->is_geographic && i < areas->count; i++) {
        hg_box box;
        if (hg_area_box(&areas->items[i], options->size_m, provider->crs, &box, &ignored)) {
            region = hg_box_union(region, box);
        }
    }
    const hg_crs *utm = hg_box_has_area(region) && options->format != HG_FORMAT_PMTILES
                            ? hg_local_utm(provider->crs, hg_box_center_x(region),
                                           hg_box_center_y(region), &ignored)
                            : NULL;
    return utm ? utm : provider->crs;
}

/// Sets the rest from the lattice and the box.
static bool frame_layout(const request *r, layout *l, hg_error *error) {
    const hg_prep_options *options = r->options;
    double scale_m[2];
    if (!hg_ground_scale(r->crs, hg_box_center_x(l->box), hg_box_center_y(l->box), scale_m,
                         error)) {
        return false;
    }
    const double cell_m[] = {l->lattice.cell_x * scale_m[0], l->lattice.cell_y * scale_m[1]};
    hg_rect cells;
    hg_frame frame;
    hg_error ignored; // the job refuses it, on the cells that it really gets
    l->framed = l->box;
    l->cell_m = options->resolution_m;
    l->cells = (hg_rect){0};
    if (!hg_lattice_cover(l->lattice, l->box, &cells) ||
        !hg_choose_frame(options, cells, cell_m, &frame, &ignored)) {
        return true;
    }
    const int tile = options->tile;
    if (tile && hg_preset_sides(options->preset)) { // an engine's last tiles are whole
        const int stride = tile - options->overlap;
        int *sides[] = {&frame.cells.width, &frame.cells.height};
        for (int i = 0; i < 2; i++) {
            *sides[i] = tile + stride * hg_max(0, hg_ceil_div(*sides[i] - tile, stride));
        }
    }
    l->framed = hg_frame_box(&frame, l->lattice);
    l->cell_m = fmin(frame.step_x * cell_m[0], frame.step_y * cell_m[1]);
    l->cells = tile ? hg_rect_intersection(frame.cells,
                                           (hg_rect){frame.cells.x, frame.cells.y, tile, tile})
                    : frame.cells;
    return true;
}

/// On the cells that the source's will become.
static bool lay_out(const request *r, const hg_area *area, double cell, layout *l,
                    hg_error *error) {
    double scale_m[2];
    if (!hg_area_box(area, r->options->size_m, r->crs, &l->box, error) ||
        !hg_ground_scale(r->crs, hg_box_center_x(l->box), hg_box_center_y(l->box), scale_m,
                         error)) {
        return false;
    }
    cell *= r->crs == r->provider->crs ? 1 : hg_provider_unit_m(r->provider) / scale_m[1];
    l->lattice = hg_lattice_through(l->box.xmin - fmod(l->box.xmin, cell),
                                    l->box.ymax - fmod(l->box.ymax, cell), cell, cell);
    return frame_layout(r, l, error);
}

/// A hole is filled from its own block and the blocks around that. In another CRS it is not known
/// where those begin.
static hg_box surroundings_of(const request *r, const layout *l, double source_m) {
    const double cell = l->lattice.cell_x;
    hg_box box = l->framed;
    if (!r->provider->has_no_holes) {
        const hg_lattice blocks = {l->lattice.origin_x, l->lattice.origin_y, HG_BLOCK * cell,
                                   HG_BLOCK * cell};
        hg_rect rect;
        const bool is_known = r->crs == r->provider->crs && hg_lattice_cover(blocks, box, &rect);
        box = hg_box_intersection(is_known ? hg_lattice_box(blocks, hg_rect_grown(rect, 1))
                                           : hg_box_grown(box, 2 * blocks.cell_x),
                                  hg_box_grown(box, WIDEST_MARGIN_M / source_m * cell));
    }
    return hg_box_grown(box, NEIGHBOUR_CELLS * cell);
}

static bool to_source(const request *r, hg_box box, hg_box *result, hg_error *error) {
    if (hg_transform_box(r->crs, r->provider->crs, box, result, error)) {
        return true;
    }
    const bool passes_180 = r->provider->crs->is_geographic && result->xmin > result->xmax;
    result->xmax += 360;
    return passes_180;
}

static bool find_wanted(const request *r, const hg_area *area, double cell, hg_wanted_area *wanted,
                        hg_error *error) {
    layout l;
    // Only for an engine does an output show more than a last cell beyond its area.
    return lay_out(r, area, cell, &l, error) &&
           to_source(r, hg_preset_sides(r->options->preset) ? l.framed : l.box, &wanted->box,
                     error) &&
           to_source(r, surroundings_of(r, &l, cell * hg_provider_unit_m(r->provider)),
                     &wanted->surroundings, error);
}

/// The coarsest that no output would lose by.
static double choose_cell(const request *r, const hg_area_list *areas) {
    const hg_prep_options *options = r->options;
    const bool needs_classes = options->writes_classes || options->lowered_classes;
    double finest_m = needs_classes ? HG_BEST_CLASSED_M : HUGE_VAL;
    for (int i = 0; i < areas->count; i++) {
        layout l;
        hg_error ignored;
        if (lay_out(r, &areas->items[i], hg_finest_cell(r->provider), &l, &ignored)) {
            finest_m = fmin(finest_m, l.cell_m);
        }
    }
    return hg_cell_within(r->provider, finest_m / hg_provider_unit_m(r->provider));
}

static bool download_in(const request *r, const hg_area_list *areas, double cell,
                        hg_downloads *paths, bool *has_nothing, hg_error *error) {
    hg_wanted_area *wanted = hg_alloc((size_t)areas->count, sizeof *wanted);
    int count = 0;
    for (int i = areas->count - 1; i >= 0; i--) { // which leaves the first area's problem
        count += find_wanted(r, &areas->items[i], cell, &wanted[count], error);
    }
    *has_nothing = false;
    if (count == 0 && areas->items[0].origin) {
        hg_prefix_error(error, "%s", areas->items[0].origin);
    }
    const hg_download_plan plan = {wanted, count, cell, r->options->max_download_km2};
    const bool ok = count > 0 && hg_download(r->provider, plan, paths, has_nothing, error);
    free(wanted);
    return ok;
}

/// Not every square has the coarser cells.
static bool download_from(const request *r, const hg_area_list *areas, double cell,
                          hg_downloads *paths, hg_error *error) {
    const double finest = hg_finest_cell(r->provider);
    bool has_nothing = false;
    return download_in(r, areas, cell, paths, &has_nothing, error) ||
           (has_nothing && cell != finest &&
            download_in(r, areas, finest, paths, &has_nothing, error));
}

static bool check_kind(const char *asker, hg_height_kind kind, const hg_provider *provider,
                       hg_error *error) {
    const hg_text_list *names = provider->editions->names;
    const bool lacks_terrain = names[HG_TERRAIN_NAMES].count == 0;
    const bool is_single = lacks_terrain || names[HG_SURFACE_NAMES].count == 0;
    return !is_single || kind == (lacks_terrain ? HG_SURFACE : HG_TERRAIN) ||
           HG_MISUSE(error, "%s %s needs a %s model, and %s has none", asker,
                     hg_height_kind_names[kind], lacks_terrain ? "terrain" : "surface",
                     provider->title);
}

bool hg_download_heights(const hg_prep_options *options, const hg_provider *provider,
                         const hg_area_list *areas, const hg_crs *crs, hg_downloads *paths,
                         hg_error *error) {
    *paths = (hg_downloads){0};
    if (options->input_count == 0 && options->has_kind &&
        !check_kind("--height", options->kind, provider, error)) {
        return false;
    }
    const request r = {options, provider, crs ? crs : guess_crs(options, provider, areas)};
    return download_from(&r, areas, choose_cell(&r, areas), paths, error);
}

bool hg_download_earlier(const hg_prep_options *options, const hg_provider *provider,
                         const hg_area_list *areas, const hg_placement *later, hg_height_kind kind,
                         hg_downloads *paths, hg_error *error) {
    *paths = (hg_downloads){0};
    // Whatever the output's cells, the subtraction comes first, and a blurred wall would be change.
    const double cell = hg_cell_within(provider, later->cell_m / hg_provider_unit_m(provider));
    return check_kind("--minus-source: comparing heights of the kind", kind, provider, error) &&
           download_from(&(request){options, provider, later->crs}, areas, cell, paths, error);
}

static void want_photo(const request *r, hg_box box, hg_wanted_area **wanted, int *count) {
    hg_error ignored; // it lies where the source has nothing
    if (to_source(r, box, &box, &ignored)) {
        HG_APPEND(*wanted, *count, ((hg_wanted_area){box, box}));
    }
}

bool hg_download_map_photo(const hg_prep_options *options, const hg_provider *provider,
                           const hg_placement *placement, const hg_box *boxes, int count,
                           hg_photo_scale scale, hg_text_list *paths, hg_error *error) {
    if (!placement->crs) {
        return HG_FAIL(error, "--download-photo: the map has no CRS; --src-crs gives it one");
    }
    const request r = {options, provider, placement->crs};
    // Tiles may lie far apart, with nothing to show in between.
    const bool goes_by_tiles = count == 0 && !hg_preset_sides(options->preset);
    hg_wanted_area *wanted = NULL;
    int wanted_count = 0;
    double pixel_m = HUGE_VAL;
    for (int i = 0; i < hg_max(count, 1); i++) {
        layout l = {placement->lattice, count > 0 ? boxes[i] : placement->extent};
        if (hg_placed_touch(placement->main, l.box) && frame_layout(&r, &l, error) &&
            !hg_rect_is_empty(l.cells)) {
            pixel_m = fmin(pixel_m, l.cell_m / scale(options, l.cells));
            for (int j = 0; j < (goes_by_tiles ? placement->main->count : 1); j++) {
                want_photo(&r, goes_by_tiles ? placement->main->items[j].box : l.framed, &wanted,
                           &wanted_count);
            }
        }
    }
    const hg_download_plan plan = {wanted, wanted_count, pixel_m / hg_provider_unit_m(provider),
                                   options->max_download_km2};
    // Without an output, the job has a better reason to give.
    const bool ok = isinf(pixel_m) || hg_download_photo(provider, plan, paths, error);
    free(wanted);
    return ok;
}
