#include "prep/cli/targets.h"

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/raster/block_size.h"
#include "prep/cli/coverage.h"
#include "prep/cli/paths.h"
#include "prep/source/geo/transform.h"
#include "prep/write/mercator.h"

#include <stdlib.h>

size_t hg_count_kept(const hg_job *job, const hg_target *target, size_t enough) {
    const hg_frame *frame = &target->frame;
    return target->clip
               ? hg_count_inside(target->clip, hg_frame_lattice(frame, job->placement.lattice),
                                 frame->cells, enough)
               : hg_rect_cells(frame->cells);
}

/// Before the long work, though it is the writer that needs the answer.
static bool check_web_place(const hg_placement *placement, const hg_frame *frame, hg_error *error) {
    hg_web_place place;
    return hg_find_web_place(placement->crs, hg_frame_lattice(frame, placement->lattice),
                             frame->cells, &place, error);
}

static bool frame_box(const hg_job *job, const hg_area *area, hg_box box, hg_target *target,
                      hg_error *error) {
    const hg_lattice lattice = job->placement.lattice;
    const hg_box inside = hg_box_intersection(box, job->placement.extent);
    double scale_m[2];
    if (!hg_check_coverage(job, area, box, error) ||
        !hg_ground_scale(job->placement.crs, hg_box_center_x(inside), hg_box_center_y(inside),
                         scale_m, error)) {
        return false;
    }
    hg_rect cells;
    if (!hg_lattice_cover(lattice, box, &cells)) {
        return HG_FAIL(error, "the area " HG_BOX_FORMAT " is past the limit for cells of %g m",
                       HG_BOX_VALUES(box), job->placement.cell_m);
    }
    const double cell_m[2] = {lattice.cell_x * scale_m[0], lattice.cell_y * scale_m[1]};
    if (!hg_choose_frame(job->options, cells, cell_m, &target->frame, error)) {
        return false;
    }
    if (job->options->format == HG_FORMAT_PMTILES &&
        !check_web_place(&job->placement, &target->frame, error)) {
        return false;
    }
    // Twelve digits drop the rounding noise of a step, and no more.
    target->cell_m[0] = hg_round_digits(cell_m[0] * target->frame.step_x, 12);
    target->cell_m[1] = hg_round_digits(cell_m[1] * target->frame.step_y, 12);
    target->clip = hg_kept_of(job->options->clip ? &job->areas.clip : area);
    return hg_count_kept(job, target, 1) > 0 ||
           HG_FAIL(error,
                   "%s, within " HG_BOX_FORMAT
                   ", holds no cell's centre in the area " HG_BOX_FORMAT,
                   job->options->clip ? job->options->clip : "its outline",
                   HG_BOX_VALUES(hg_polygons_box(target->clip)), HG_BOX_VALUES(box));
}

static void plan_areas(const hg_job *job, hg_target_list *targets) {
    const hg_prep_options *options = job->options;
    hg_text_list names = hg_file_names_for(&job->areas);
    for (int i = 0; i < job->areas.count; i++) {
        const hg_area *area = &job->areas.items[i];
        hg_target target = {.path = hg_path_for_area(options->output, names.items[i]),
                            .preview = hg_path_for_area(options->preview, names.items[i]),
                            .area = area,
                            .problem = hg_copy_text(area->problem)};
        hg_error error;
        if (!area->problem && !frame_box(job, area, job->boxes[i], &target, &error)) {
            target.problem = hg_copy_text(error.message);
        }
        HG_APPEND(targets->items, targets->count, target);
    }
    hg_text_list_free(&names);
}

/// A mesh runs from one cell centre to another, so a lone last column or row takes its neighbour.
static hg_rect widen_sliver(hg_rect tile, hg_rect region) {
    const int west = tile.width == 1 && tile.x > region.x;
    const int north = tile.height == 1 && tile.y > region.y;
    return (hg_rect){tile.x - west, tile.y - north, tile.width + west, tile.height + north};
}

static bool plan_tiles(const hg_job *job, const hg_target *whole, hg_target_list *targets,
                       hg_error *error) {
    const hg_prep_options *options = job->options;
    const hg_rect region = whole->frame.cells;
    const int stride = options->tile - options->overlap;
    const int columns = hg_max(1, hg_ceil_div(region.width - options->overlap, stride));
    const int rows = hg_max(1, hg_ceil_div(region.height - options->overlap, stride));
    if ((double)columns * rows > HG_MAX_OUTPUTS) {
        return HG_FAIL(error, "%d x %d tiles is past the limit of %d; use a larger --tile", columns,
                       rows, HG_MAX_OUTPUTS);
    }
    targets->region = whole->frame;
    for (int i = 0; i < columns * rows; i++) {
        hg_target tile = *whole;
        tile.area = NULL;
        tile.tile_x = i % columns;
        tile.tile_y = i / columns;
        const hg_rect full = {region.x + tile.tile_x * stride, region.y + tile.tile_y * stride,
                              options->tile, options->tile};
        // An engine takes no smaller tile at the edge.
        tile.frame.cells =
            hg_preset_sides(options->preset) ? full : hg_rect_intersection(full, region);
        if (hg_is_mesh(options->format)) {
            tile.frame.cells = widen_sliver(tile.frame.cells, region);
        }
        if (!hg_check_output_size(options, tile.frame.cells.width, tile.frame.cells.height,
                                  error)) {
            return false;
        }
        // Unity's batch import needs a full grid.
        if (options->preset == HG_UNITY ||
            (hg_placed_touch(job->placement.main,
                             hg_frame_box(&tile.frame, job->placement.lattice)) &&
             hg_count_kept(job, &tile, 1) > 0)) {
            const int numbers[] = {tile.tile_x, tile.tile_y, rows - 1 - tile.tile_y};
            tile.path = hg_path_for_tile(options->output, numbers);
            tile.preview = hg_path_for_tile(options->preview, numbers);
            HG_APPEND(targets->items, targets->count, tile);
        }
    }
    targets->region.cells = (hg_rect){0};
    for (int i = 0; i < targets->count; i++) {
        targets->region.cells = hg_rect_union(targets->region.cells, targets->items[i].frame.cells);
    }
    if (whole->area && !hg_placed_cover(job->placement.main, job->boxes[0])) {
        hg_warn("part of the area lies outside the input: %d of %d tiles are left out, and cells "
                "outside it in the others are masked",
                columns * rows - targets->count, columns * rows);
    }
    if ((options->preset == HG_UNITY || options->preset == HG_UNREAL) && columns * rows > 1 &&
        options->overlap != 1) {
        hg_warn("this engine's tiles share their edges, so they meet only with --overlap 1");
    }
    if (options->preset == HG_UNITY && rows > 1 && !hg_path_holds(options->output, HG_TILE_Y_UP)) {
        hg_note("Unity's batch import counts rows from the south and sorts names as text; for it, "
                "name the tiles like tile_{x:02}_{y_up:02}.raw");
    }
    return true;
}

bool hg_plan_targets(const hg_job *job, hg_target_list *targets, hg_error *error) {
    const hg_prep_options *options = job->options;
    *targets = (hg_target_list){0};
    if (options->areas) {
        plan_areas(job, targets);
        return true;
    }
    hg_target whole = {.area = job->areas.count > 0 ? job->areas.items : NULL};
    if (!frame_box(job, whole.area, whole.area ? job->boxes[0] : job->placement.extent, &whole,
                   error)) {
        return false;
    }
    if (options->tile) {
        return plan_tiles(job, &whole, targets, error);
    }
    whole.path = hg_copy_text(options->output);
    whole.preview = hg_copy_text(options->preview);
    HG_APPEND(targets->items, targets->count, whole);
    return true;
}

hg_rect hg_world_around(const hg_target_list *targets, const hg_target *target) {
    const hg_rect own = target->frame.cells;
    const hg_rect all = hg_rect_is_empty(targets->region.cells) ? own : targets->region.cells;
    return (hg_rect){all.x - own.x, all.y - own.y, all.width, all.height};
}

void hg_target_list_free(hg_target_list *targets) {
    for (int i = 0; i < targets->count; i++) {
        free(targets->items[i].path);
        free(targets->items[i].preview);
        free(targets->items[i].problem);
    }
    free(targets->items);
    *targets = (hg_target_list){0};
}

typedef struct {
    double keys[4];
} order_entry;

static int compare_entries(const void *first, const void *second) {
    const double *a = ((const order_entry *)first)->keys;
    const double *b = ((const order_entry *)second)->keys;
    int i = 0;
    while (i < 3 && a[i] == b[i]) {
        i++;
    }
    return (a[i] > b[i]) - (a[i] < b[i]);
}

int *hg_order_targets(const hg_target_list *targets, int shard, int shard_count, int *count) {
    order_entry *entries = hg_alloc((size_t)targets->count, sizeof *entries);
    for (int i = 0; i < targets->count; i++) {
        const hg_frame *frame = &targets->items[i].frame;
        const double x = frame->x + frame->cells.x * frame->step_x;
        const double y = frame->y + frame->cells.y * frame->step_y;
        entries[i] = (order_entry){{floor(x / HG_STRIP_CELLS), floor(y / HG_BLOCK), x, i}};
    }
    qsort(entries, (size_t)targets->count, sizeof *entries, compare_entries);
    const int first = (int)((int64_t)targets->count * shard / shard_count);
    *count = (int)((int64_t)targets->count * (shard + 1) / shard_count) - first;
    int *order = hg_alloc((size_t)*count, sizeof *order);
    for (int i = 0; i < *count; i++) {
        order[i] = (int)entries[first + i].keys[3];
    }
    free(entries);
    return order;
}
