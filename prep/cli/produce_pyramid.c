#include "prep/cli/produce_pyramid.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/cli/checks.h"
#include "prep/cli/earlier.h"
#include "prep/cli/pyramid_scan.h"
#include "prep/cli/summary.h"
#include "prep/stage/change.h"
#include "prep/write/preview.h"
#include "prep/write/pyramid_folder.h"

#include <stdlib.h>

#define SPIKES_GAP_SHARE 0.15F // of the range; spikes that matter leave at least this much empty
enum { PREVIEW_SIDE_PX = 2048 };
enum { SAMPLED_TILES = 64, SAMPLED_CELLS = 90000 };

/// To tell spikes from masts the map may have to be made again, so it takes a sign of them.
static bool check_heights(const hg_pyramid_work *work, hg_error *error) {
    const hg_statistics *found = &work->statistics;
    float gap_m[2];
    hg_widest_gap(found, gap_m);
    const bool is_suspect = gap_m[1] - gap_m[0] > SPIKES_GAP_SHARE * (found->max_m - found->min_m);
    hg_raster *raster = is_suspect ? hg_output_raster(work->run, work->target) : NULL;
    const bool ok = hg_check_heights(work->run, work->target, raster, found, error);
    hg_raster_release(raster);
    return ok;
}

/// From tiles all over level 0 as their files hold them, so that shards give the same.
static bool find_offset(hg_pyramid *pyramid, hg_error *error) {
    const hg_rect span = hg_level_tiles(pyramid, 0);
    hg_tile *tiles = NULL;
    int tile_count = 0;
    size_t all_cells = 0;
    for (int i = 0; i < span.width * span.height; i++) {
        const hg_tile tile = {0, i % span.width, i / span.width};
        if (hg_pyramid_has(pyramid, tile)) {
            HG_APPEND(tiles, tile_count, tile);
            all_cells += hg_rect_cells(hg_tile_cells(pyramid, tile));
        }
    }
    const int picks = hg_min(tile_count, SAMPLED_TILES);
    // An odd stride meets every column of a tile.
    const size_t stride =
        (size_t)((double)all_cells * picks / fmax(1, tile_count) / SAMPLED_CELLS) | 1;
    float *samples_m = NULL;
    int count = 0;
    bool ok = true;
    for (int i = 0; ok && i < picks; i++) {
        // Within its share of the list each pick moves on, or all might lie in one column.
        const int first = (int)((int64_t)i * tile_count / picks);
        hg_cells *cells = hg_read_tile(pyramid, tiles[first + i % (tile_count / picks)], error);
        ok = cells != NULL;
        for (size_t at = 0; ok && at < hg_rect_cells(cells->rect); at += stride) {
            if (cells->marks[at] == HG_MEASURED) {
                HG_APPEND(samples_m, count, cells->heights_m[at]);
            }
        }
        free(cells);
    }
    pyramid->offset_m = hg_common_offset(samples_m, (size_t)count);
    free(samples_m);
    free(tiles);
    return ok;
}

/// There it could replace a tile.
static bool check_preview(const hg_pyramid *pyramid, const char *preview, hg_error *error) {
    char *folder = hg_folder_of(preview);
    bool is_among_tiles = false;
    for (int level = 0; level < pyramid->levels; level++) {
        char *own = hg_format("%s/%d", pyramid->folder, level);
        is_among_tiles |= hg_same_file(own, folder);
        free(own);
    }
    free(folder);
    return !is_among_tiles ||
           HG_FAIL(error, "--preview %s: that folder is for the pyramid's tiles", preview);
}

static bool write_preview(hg_staged_file *file, const hg_pyramid *pyramid, hg_error *error) {
    int level = 0;
    while (hg_max(pyramid->map.width, pyramid->map.height) > PREVIEW_SIDE_PX << level) {
        level++;
    }
    hg_product view = {.raster = hg_pyramid_level(pyramid, level), .sidecar = pyramid->map};
    view.sidecar.width = view.raster->bounds.width;
    view.sidecar.height = view.raster->bounds.height;
    view.sidecar.cell_size_m[0] *= 1 << level;
    view.sidecar.cell_size_m[1] *= 1 << level;
    const bool ok = hg_write_preview(file, &view, error) && hg_stage_commit(file, 1, error);
    hg_raster_release(view.raster);
    return ok;
}

char *hg_produce_pyramid(const hg_run *run, const hg_target *target, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    const bool is_part = hg_shards_pyramid(options);
    hg_pyramid_work work;
    hg_pyramid_work_open(run, target, &work);
    hg_staged_file preview = {0};
    bool has_new_index = false;
    bool ok = hg_prepare_pyramid_folder(&work.planned, error) &&
              (!target->preview || check_preview(&work.planned, target->preview, error)) &&
              (is_part || !target->preview || hg_stage_open(&preview, target->preview, error)) &&
              hg_scan_pyramid(&work, is_part ? options->shard : 0,
                              is_part ? options->shard_count : 1, error);
    if (ok && is_part) {
        hg_note("when all shards are done, finish %s: the same command with --resume and without "
                "--shard",
                target->path);
    } else if (ok) {
        ok = hg_conclude_tiles(&work, error) && check_heights(&work, error) &&
             (run->job->kind != HG_CHANGE || find_offset(&work.found, error)) &&
             (!target->preview || write_preview(&preview, &work.found, error)) &&
             hg_finish_pyramid(&work.found, &has_new_index, error);
    }
    if (ok && !is_part && !work.photo && (options->photos.count > 0 || options->downloads_photo)) {
        hg_warn("%s: --photo covers none of it", target->path);
    }
    hg_check_offset(run->job, target->path, work.found.offset_m);
    const hg_pyramid_summary summary = {is_part ? NULL : &work.found, &work.statistics,
                                        work.written, work.kept, has_new_index};
    char *text = ok ? hg_summarize_pyramid(options, target, summary) : NULL;
    hg_stage_discard(&preview, 1);
    hg_pyramid_work_close(&work);
    return text;
}
