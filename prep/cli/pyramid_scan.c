#include "prep/cli/pyramid_scan.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"

#include <stdlib.h>

/// A strip is a whole number of the tiles of this level wide, where it can be.
enum { MOST_HELD_LEVELS = 3 };

/// A tile of level 0 whose cells are coming in.
typedef struct {
    bool is_due;
    hg_cells *cells; ///< from its first chunk on
    size_t arrived;
    hg_box reach;
} open_tile;

typedef struct {
    hg_pyramid_work *work;
    hg_raster *raster;
    hg_rect tiles;
    open_tile *open; ///< by tile
    hg_scan_plan plan;
} strip;

static hg_tile tile_at(hg_rect tiles, int index) {
    return (hg_tile){0, tiles.x + index % tiles.width, tiles.y + index / tiles.width};
}

static open_tile *open_of(const strip *s, hg_tile tile) {
    return &s->open[hg_rect_at(s->tiles, tile.x, tile.y)];
}

static void skip_progress(const strip *s, hg_tile tile) {
    hg_progress_skip(HG_PYRAMID_EFFORT * (double)hg_rect_cells(hg_tile_in_frame(s->work, tile)));
}

static bool keep_if_finished(void *context, int index, hg_error *error) {
    const strip *s = context;
    bool is_kept = false;
    const bool ok =
        !s->open[index].is_due || hg_keep_tile(s->work, tile_at(s->tiles, index), &is_kept, error);
    s->open[index].is_due &= !is_kept;
    return ok;
}

static bool deliver(const strip *s, hg_tile tile, const hg_cells *chunk, hg_box reach,
                    hg_error *error) {
    open_tile *open = open_of(s, tile);
    const hg_rect rect = hg_tile_in_frame(s->work, tile);
    pthread_mutex_lock(&s->work->lock);
    if (!open->cells) {
        open->cells = hg_cells_create(rect, hg_bands_of(chunk));
        open->reach = reach;
    }
    hg_cells *cells = open->cells;
    pthread_mutex_unlock(&s->work->lock);
    hg_cells_copy(chunk, cells);
    pthread_mutex_lock(&s->work->lock);
    open->reach = hg_box_union(open->reach, reach);
    open->arrived += hg_rect_cells(hg_rect_intersection(chunk->rect, rect));
    const bool is_complete = open->arrived == hg_rect_cells(rect);
    open->cells = is_complete ? NULL : cells;
    pthread_mutex_unlock(&s->work->lock);
    return !is_complete || hg_add_tile(s->work, tile, cells, open->reach, error);
}

static bool read_chunk(void *context, int step, hg_error *error) {
    const strip *s = context;
    const hg_rect all = s->work->target->frame.cells;
    const hg_rect rect = hg_chunk_of_step(&s->plan, step);
    const hg_rect span =
        hg_rect_tiles((hg_rect){rect.x - all.x, rect.y - all.y, rect.width, rect.height},
                      HG_PYRAMID_TILE, HG_PYRAMID_TILE);
    hg_cells *chunk = NULL;
    hg_box reach = HG_EMPTY_BOX;
    bool ok = true;
    for (int i = 0; ok && i < span.width * span.height; i++) {
        if (!open_of(s, tile_at(span, i))->is_due) {
            continue;
        }
        if (!chunk) {
            chunk = hg_cells_create(rect, s->raster->bands);
            // Where no input is yet, a new file would show; also one cell beside the chunk.
            hg_swap_reach(hg_lattice_box(s->raster->lattice, hg_rect_grown(rect, 1)));
            ok = hg_raster_read(s->raster, chunk, error);
            reach = hg_swap_reach(HG_EMPTY_BOX);
        }
        ok = ok && deliver(s, tile_at(span, i), chunk, reach, error);
    }
    free(chunk);
    return ok;
}

static bool scan_strip(strip *s, hg_error *error) {
    const int count = s->tiles.width * s->tiles.height;
    if (s->work->run->job->options->resumes &&
        !hg_parallel_for(count, keep_if_finished, s, error)) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        if (!s->open[i].is_due) {
            skip_progress(s, tile_at(s->tiles, i));
        }
    }
    hg_frame frame = s->work->target->frame;
    const hg_rect columns = {frame.cells.x + s->tiles.x * HG_PYRAMID_TILE, frame.cells.y,
                             s->tiles.width * HG_PYRAMID_TILE, frame.cells.height};
    frame.cells = hg_rect_intersection(columns, frame.cells);
    s->plan = hg_plan_scan(&frame, NULL);
    return hg_parallel_for((int)hg_rect_cells(s->plan.chunks), read_chunk, s, error);
}

/// The planned tiles, numbered strip by strip, that fall to this shard.
typedef struct {
    int64_t first, end, next;
} share;

/// The four under a coarser tile are numbered together, so that shards seldom part them.
static void deal_tiles(const strip *s, share *own) {
    const hg_rect parents = hg_rect_tiles(s->tiles, 2, 2);
    for (int i = 0; i < 4 * parents.width * parents.height; i++) {
        const hg_tile parent = tile_at(parents, i / 4);
        const hg_tile tile = hg_tile_child((hg_tile){1, parent.x, parent.y}, i % 4);
        if (hg_rect_contains(s->tiles, (hg_rect){tile.x, tile.y, 1, 1}) &&
            hg_pyramid_has(&s->work->planned, tile)) {
            open_of(s, tile)->is_due = own->next >= own->first && own->next < own->end;
            own->next++;
        }
    }
}

bool hg_scan_pyramid(hg_pyramid_work *work, int shard, int shard_count, hg_error *error) {
    const hg_rect all = hg_level_tiles(&work->planned, 0);
    int64_t planned = 0;
    for (int i = 0; i < all.width * all.height; i++) {
        planned += hg_pyramid_has(&work->planned, tile_at(all, i));
    }
    share own = {planned * shard / shard_count, planned * (shard + 1) / shard_count};
    const double tile_cells = HG_PYRAMID_TILE * fmax(1, work->target->frame.step_x);
    const int widest = hg_max(1, (int)(HG_STRIP_CELLS / tile_cells));
    work->held_levels = hg_min((int)log2(widest), MOST_HELD_LEVELS);
    const int width = widest - widest % (1 << work->held_levels);
    strip s = {work, hg_output_raster(work->run, work->target)};
    bool ok = true;
    for (int x = 0; ok && x < all.width; x += width) {
        s.tiles = hg_rect_intersection((hg_rect){x, 0, width, all.height}, all);
        s.open = hg_alloc_zero(hg_rect_cells(s.tiles), sizeof *s.open);
        deal_tiles(&s, &own);
        ok = scan_strip(&s, error);
        for (size_t i = 0; i < hg_rect_cells(s.tiles); i++) {
            free(s.open[i].cells);
        }
        free(s.open);
    }
    hg_raster_release(s.raster);
    return ok;
}
