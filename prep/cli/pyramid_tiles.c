#include "prep/cli/pyramid_tiles.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/raster/halve.h"
#include "prep/cli/describe.h"
#include "prep/cli/photos.h"
#include "prep/cli/resume.h"
#include "prep/stage/drape.h"
#include "prep/write/pyramid_folder.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { CHILDREN = 4, TILE_BANDS = HG_MARKED_HEIGHTS | 1 << HG_CLASSES };

struct hg_tile_state {
    hg_stamp id;      ///< its job_id; 0 when it has no file
    hg_cells *halved; ///< its quarter of the tile above, or NULL
    int settled_children;
};

static hg_tile_state *state_of(const hg_pyramid_work *work, hg_tile tile) {
    const hg_rect tiles = hg_level_tiles(&work->planned, tile.level);
    return &work->states[tile.level][hg_rect_at(tiles, tile.x, tile.y)];
}

hg_rect hg_tile_in_frame(const hg_pyramid_work *work, hg_tile tile) {
    const hg_rect all = work->target->frame.cells;
    const hg_rect own = hg_tile_cells(&work->planned, tile);
    return (hg_rect){all.x + own.x, all.y + own.y, own.width, own.height};
}

/// The tile as if it were an output of its own.
static hg_target target_of(const hg_pyramid_work *work, hg_tile tile) {
    assert(tile.level >= 0);
    hg_target target = *work->target;
    const hg_frame whole = target.frame;
    const double scale = 1 << tile.level;
    if (tile.level == 0) {
        target.frame.cells = hg_tile_in_frame(work, tile);
    } else {
        target.frame = (hg_frame){whole.x + whole.cells.x * whole.step_x,
                                  whole.y + whole.cells.y * whole.step_y, whole.step_x * scale,
                                  whole.step_y * scale, hg_tile_cells(&work->planned, tile)};
    }
    target.cell_m[0] *= scale;
    target.cell_m[1] *= scale;
    return target;
}

/// A tile has its labels inside.
static void describe_alone(const hg_run *run, const hg_target *target, hg_product *product) {
    hg_describe(run, target, product);
    free(product->sidecar.mask);
    free(product->sidecar.classes);
    product->sidecar.mask = product->sidecar.classes = NULL;
}

static hg_sidecar describe_map(const hg_run *run, const hg_target *target,
                               const hg_statistics *statistics) {
    hg_product product = {.statistics = *statistics};
    describe_alone(run, target, &product);
    hg_sidecar map = product.sidecar;
    product.sidecar = (hg_sidecar){.heights_id = map.heights_id};
    map.heights_id = NULL;
    map.input_bbox = HG_EMPTY_BOX;
    hg_product_free(&product);
    return map;
}

/// A resampled cell draws on its neighbours, so each source counts for a cell beyond its edge.
static void plan_tiles_under(hg_pyramid_work *work, hg_box source) {
    hg_pyramid *planned = &work->planned;
    const hg_lattice working = work->run->job->placement.lattice;
    const hg_box map = planned->map.bbox;
    const hg_box box =
        hg_box_intersection(hg_box_grown(source, fmax(working.cell_x, working.cell_y)), map);
    const hg_lattice tiles = {map.xmin, map.ymax,
                              (map.xmax - map.xmin) / planned->map.width * HG_PYRAMID_TILE,
                              (map.ymax - map.ymin) / planned->map.height * HG_PYRAMID_TILE};
    hg_rect span;
    if (hg_box_has_area(box) && hg_lattice_cover(tiles, box, &span)) {
        span = hg_rect_intersection(span, hg_level_tiles(planned, 0));
        for (int i = 0; i < span.width * span.height; i++) {
            const hg_tile tile = {0, span.x + i % span.width, span.y + i / span.width};
            const hg_target target = target_of(work, tile);
            if (hg_count_kept(work->run->job, &target, 1) > 0) {
                hg_pyramid_add(planned, tile.x, tile.y);
            }
        }
    }
}

void hg_pyramid_work_open(const hg_run *run, const hg_target *target, hg_pyramid_work *work) {
    const hg_statistics none = {INFINITY, -INFINITY, .reach = HG_EMPTY_BOX};
    *work = (hg_pyramid_work){
        run, target, hg_pyramid_create(target->path, describe_map(run, target, &none)),
        hg_pyramid_create(target->path, describe_map(run, target, &none)), .statistics = none};
    work->photo = hg_pyramid_photo(run->job, target, &work->planned.photo_scale);
    work->found.photo_scale = work->planned.photo_scale;
    pthread_mutex_init(&work->lock, NULL);
    const hg_placement *placement = &run->job->placement;
    for (int i = 0; i < placement->main->count; i++) {
        plan_tiles_under(work, placement->main->items[i].box);
    }
    for (int level = 0; level < work->planned.levels; level++) {
        work->states[level] = hg_alloc_zero(hg_rect_cells(hg_level_tiles(&work->planned, level)),
                                            sizeof(hg_tile_state));
    }
}

void hg_pyramid_work_close(hg_pyramid_work *work) {
    for (int level = 0; level < work->planned.levels; level++) {
        for (size_t i = 0; i < hg_rect_cells(hg_level_tiles(&work->planned, level)); i++) {
            free(work->states[level][i].halved);
        }
        free(work->states[level]);
    }
    hg_raster_release(work->photo);
    pthread_mutex_destroy(&work->lock);
    hg_pyramid_free(&work->found);
    hg_pyramid_free(&work->planned);
}

static hg_stamp id_from_text(const char *job_id) {
    return job_id ? strtoull(job_id, NULL, 16) : 0;
}

static char *id_as_text(hg_stamp id) {
    return hg_format("%016" PRIx64, id);
}

static hg_stamp id_on_disk(const hg_pyramid *pyramid, hg_tile tile) {
    json_object *sidecar = hg_tile_sidecar(pyramid, tile);
    const hg_stamp id = id_from_text(hg_json_get_text(sidecar, "job_id"));
    json_object_put(sidecar);
    return id;
}

static hg_stamp id_from_input(const hg_pyramid_work *work, hg_tile tile, hg_box reach) {
    const hg_target target = target_of(work, tile);
    char *job_id = hg_job_id(work->run, &target, reach);
    const hg_stamp id = id_from_text(job_id);
    free(job_id);
    return work->photo ? HG_STAMP(id, work->planned.photo_scale) : id;
}

static hg_stamp id_of_child(const hg_pyramid_work *work, hg_tile tile, int child) {
    const hg_tile under = hg_tile_child(tile, child);
    return hg_pyramid_has(&work->planned, under) ? state_of(work, under)->id : 0;
}

/// 0 when no tile lies under it.
static hg_stamp id_from_children(const hg_pyramid_work *work, hg_tile tile) {
    const hg_rect cells = hg_tile_cells(&work->planned, tile);
    hg_stamp id = HG_STAMP(0, cells);
    bool has_child = false;
    for (int child = 0; child < CHILDREN; child++) {
        const hg_stamp own = id_of_child(work, tile, child);
        id = HG_STAMP(id, own);
        has_child |= own != 0;
    }
    return has_child ? id : 0;
}

static bool is_undamaged(const hg_pyramid *pyramid, hg_tile tile) {
    char *path = hg_tile_path(pyramid, tile);
    json_object *sidecar = pyramid->photo_scale ? hg_tile_sidecar(pyramid, tile) : NULL;
    const bool is_whole = hg_is_whole_png(path) && hg_has_its_photo(path, sidecar);
    json_object_put(sidecar);
    free(path);
    return is_whole;
}

static bool read_memory(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    (void)error;
    hg_cells_copy(raster->state, cells);
    return true;
}

/// Takes over the cells.
static hg_raster *raster_of(hg_cells *cells) {
    static const hg_stage stage = {"memory", read_memory};
    hg_raster *raster = hg_raster_create(&stage, NULL, NULL, 0);
    raster->state = cells;
    raster->bounds = cells->rect;
    raster->bands = hg_bands_of(cells);
    return raster;
}

/// Gives the cells the heights that a reader gets.
HG_VECTORIZED static void round_as_stored(const hg_cells *cells, const hg_sidecar *sidecar) {
    const hg_scale scale = hg_sidecar_scale(sidecar);
    const int width = cells->rect.width;
    int32_t samples[HG_PYRAMID_TILE];
    for (int y = 0; y < cells->rect.height; y++) {
        float *row_m = cells->heights_m + hg_at(0, y, width);
        const uint8_t *marks = cells->marks + hg_at(0, y, width);
        hg_quantize(row_m, width, scale, sidecar->min_height_m, sidecar->max_height_m, samples);
        for (int x = 0; x < width; x++) {
            const float stored_m = (float)(samples[x] * scale.step_m + scale.offset_m);
            row_m[x] = marks[x] == HG_OUTSIDE ? HG_NO_INPUT : stored_m;
        }
    }
}

static void halve_into(const hg_pyramid_work *work, hg_tile tile, const hg_cells *cells,
                       const hg_cells *coarse) {
    const double *cell_m = work->target->cell_m;
    hg_halve(cells, (float)(sqrt(cell_m[0] * cell_m[1]) * (1 << tile.level)), coarse);
}

static void count_tile(hg_pyramid_work *work, hg_tile tile, const hg_statistics *statistics,
                       int *counter) {
    pthread_mutex_lock(&work->lock);
    ++*counter;
    if (tile.level == 0) {
        hg_pyramid_add(&work->found, tile.x, tile.y);
        hg_add_statistics(&work->statistics, statistics, hg_tile_in_frame(work, tile));
    }
    pthread_mutex_unlock(&work->lock);
}

/// A tile that no photo reaches gets none.
static bool find_photo(const hg_pyramid_work *work, hg_tile tile, hg_product *product,
                       hg_error *error) {
    const hg_pyramid *pyramid = &work->planned;
    if (!work->photo ||
        isinf(hg_finest_pixel(&work->run->job->pictures, hg_tile_box(pyramid, tile)))) {
        return true;
    }
    product->photo.pixels = hg_tile_pixels(pyramid, tile);
    hg_cells *joined = tile.level > 0 ? hg_join_photos(pyramid, tile, error) : NULL;
    if (tile.level == 0 || joined) {
        product->photo.raster = joined ? raster_of(joined) : hg_raster_share(work->photo);
    }
    return product->photo.raster != NULL;
}

/// Takes over the cells. A tile that turns out to lie outside the input gets no file, and no id.
static bool write_tile(hg_pyramid_work *work, hg_tile tile, hg_cells *cells, hg_box reach,
                       hg_error *error) {
    hg_tile_state *state = state_of(work, tile);
    hg_product product = {.raster = raster_of(cells)};
    const hg_scan_plan plan = hg_plan_scan(&(hg_frame){0, 0, 1, 1, cells->rect},
                                           work->run->has_range ? work->run->range_m : NULL);
    bool ok = hg_scan(product.raster, &plan, NULL, NULL, &product.statistics, error) &&
              find_photo(work, tile, &product, error);
    if (product.statistics.cells[HG_OUTSIDE] == hg_rect_cells(cells->rect)) {
        state->id = 0;
    } else if (ok) {
        hg_target target = target_of(work, tile);
        char *path = target.path = hg_tile_path(&work->planned, tile);
        product.statistics.reach = reach;
        describe_alone(work->run, &target, &product);
        free(path);
        product.sidecar.job_id = id_as_text(state->id);
        if (tile.level > 0) { // they would add up to thousands
            hg_text_list_free(&product.sources);
        }
        ok = hg_write_tile(&work->planned, tile, &product, error);
        count_tile(work, tile, &product.statistics, &work->written);
        if (tile.level < hg_min(work->held_levels, work->planned.levels - 1)) {
            round_as_stored(cells, &product.sidecar);
            state->halved = hg_cells_create(hg_rect_halved(cells->rect), TILE_BANDS);
            halve_into(work, tile, cells, state->halved);
        }
    }
    hg_product_free(&product);
    return ok;
}

/// NULL on failure.
static hg_cells *join_children(const hg_pyramid_work *work, hg_tile tile, hg_error *error) {
    hg_cells *cells = hg_cells_create(hg_tile_cells(&work->planned, tile), TILE_BANDS);
    hg_cells_clear(cells);
    for (int child = 0; child < CHILDREN; child++) {
        const hg_tile under = hg_tile_child(tile, child);
        if (!id_of_child(work, tile, child)) {
            continue;
        }
        if (state_of(work, under)->halved) {
            hg_cells_copy(state_of(work, under)->halved, cells);
            continue;
        }
        hg_cells *fine = hg_read_tile(&work->planned, under, error);
        if (!fine) {
            free(cells);
            return NULL;
        }
        halve_into(work, under, fine, cells);
        free(fine);
    }
    return cells;
}

static bool make_coarser(hg_pyramid_work *work, hg_tile tile, hg_error *error) {
    const hg_stamp id = state_of(work, tile)->id = id_from_children(work, tile);
    bool ok = true;
    if (id && work->run->job->options->resumes && id_on_disk(&work->planned, tile) == id &&
        is_undamaged(&work->planned, tile)) {
        count_tile(work, tile, NULL, &work->kept);
    } else if (id) {
        hg_cells *cells = join_children(work, tile, error);
        ok = cells && write_tile(work, tile, cells, HG_EMPTY_BOX, error);
    }
    for (int child = 0; child < CHILDREN; child++) {
        if (id_of_child(work, tile, child)) {
            hg_tile_state *under = state_of(work, hg_tile_child(tile, child));
            free(under->halved);
            under->halved = NULL;
        }
    }
    return ok;
}

/// Goes up for as long as a tile was the last that the one above waited for.
static bool settle(hg_pyramid_work *work, hg_tile tile, hg_error *error) {
    while (tile.level + 1 < work->planned.levels) {
        tile = hg_tile_parent(tile);
        int awaited = 0;
        for (int child = 0; child < CHILDREN; child++) {
            awaited += hg_pyramid_has(&work->planned, hg_tile_child(tile, child));
        }
        pthread_mutex_lock(&work->lock);
        awaited -= ++state_of(work, tile)->settled_children;
        pthread_mutex_unlock(&work->lock);
        if (awaited > 0) {
            return true;
        }
        if (!make_coarser(work, tile, error)) {
            return false;
        }
    }
    return true;
}

bool hg_add_tile(hg_pyramid_work *work, hg_tile tile, hg_cells *cells, hg_box reach,
                 hg_error *error) {
    cells->rect = hg_tile_cells(&work->planned, tile);
    state_of(work, tile)->id = id_from_input(work, tile, reach);
    return write_tile(work, tile, cells, reach, error) && settle(work, tile, error);
}

/// As far as a sidecar tells them. Which heights occur is not known, so all may.
static hg_statistics recall_statistics(const json_object *sidecar) {
    const json_object *cells = hg_json_member(sidecar, "cells", json_type_object);
    double range_m[2];
    hg_json_get_number(sidecar, "min_height_m", &range_m[0]);
    hg_json_get_number(sidecar, "max_height_m", &range_m[1]);
    hg_statistics statistics = {(float)range_m[0], (float)range_m[1], .reach = HG_EMPTY_BOX};
    for (size_t i = 0; i <= HG_MARK_COUNT; i++) {
        double count = 0;
        hg_json_get_number(cells, i < HG_MARK_COUNT ? hg_mark_names[i] : "clipped", &count);
        *(i < HG_MARK_COUNT ? &statistics.cells[i] : &statistics.clipped) =
            (uint64_t)hg_clampd(count, 0, HG_PYRAMID_TILE * HG_PYRAMID_TILE);
    }
    memset(statistics.levels, UINT8_MAX, sizeof statistics.levels);
    return statistics;
}

bool hg_keep_tile(hg_pyramid_work *work, hg_tile tile, bool *is_kept, hg_error *error) {
    json_object *sidecar = hg_tile_sidecar(&work->planned, tile);
    hg_sidecar stated = {0};
    hg_read_origin(sidecar, &stated);
    const hg_stamp id = id_from_text(stated.job_id);
    *is_kept = id && id == id_from_input(work, tile, stated.input_bbox) &&
               is_undamaged(&work->planned, tile);
    if (*is_kept) {
        const hg_statistics statistics = recall_statistics(sidecar);
        state_of(work, tile)->id = id;
        count_tile(work, tile, &statistics, &work->kept);
    }
    hg_sidecar_free(&stated);
    json_object_put(sidecar);
    return !*is_kept || settle(work, tile, error);
}

typedef struct {
    const hg_pyramid_work *work;
    int level;
} level_check;

static bool check_row(void *context, int y, hg_error *error) {
    const level_check *check = context;
    const hg_pyramid *found = &check->work->found;
    for (hg_tile tile = {check->level, 0, y}; tile.x < hg_level_tiles(found, tile.level).width;
         tile.x++) {
        if (hg_pyramid_has(found, tile) &&
            id_on_disk(found, tile) != state_of(check->work, tile)->id) {
            return hg_mark_unfinished(found, error) &&
                   HG_FAIL(error, "%s: another program changed its tiles during this run",
                           found->folder);
        }
    }
    return true;
}

bool hg_conclude_tiles(hg_pyramid_work *work, hg_error *error) {
    hg_pyramid *found = &work->found;
    uint64_t *cells = work->statistics.cells;
    cells[HG_OUTSIDE] = hg_rect_cells(hg_level_cells(found, 0)) - cells[HG_MEASURED] -
                        cells[HG_FILLED] - cells[HG_WATER];
    hg_sidecar_free(&found->map);
    found->map = describe_map(work->run, work->target, &work->statistics);
    found->map.job_id = id_as_text(state_of(work, (hg_tile){found->levels - 1, 0, 0})->id);
    bool ok = true;
    for (level_check check = {work}; ok && check.level < found->levels; check.level++) {
        ok = hg_parallel_for(hg_level_tiles(found, check.level).height, check_row, &check, error);
    }
    return ok;
}
