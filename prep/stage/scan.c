#include "prep/stage/scan.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/raster/block_size.h"

#include <isa-l/crc.h>
#include <stdlib.h>

enum { MIN_SIDE = 4, MAX_CHUNKS = 1000000000, LEVEL_STRIDE = 5 };

typedef struct {
    const hg_raster *raster;
    const hg_scan_plan *plan;
    hg_chunk_taker take;
    void *context;
    hg_statistics *statistics;
} scan;

hg_scan_plan hg_plan_scan(const hg_frame *frame, const double *clip_m) {
    const hg_rect bounds = frame->cells;
    const double step = fmax(frame->step_x, frame->step_y);
    hg_scan_plan plan = {
        bounds, (int)hg_clampd(HG_BLOCK / step, MIN_SIDE, HG_BLOCK), .lanes = hg_thread_count(),
        .clip_m = {clip_m ? (float)clip_m[0] : -INFINITY, clip_m ? (float)clip_m[1] : INFINITY}};
    while (hg_rect_cells(hg_rect_tiles(bounds, plan.side, plan.side)) > MAX_CHUNKS) {
        plan.side *= 2;
    }
    plan.chunks = hg_rect_tiles(bounds, plan.side, plan.side);
    plan.strip_width =
        (int)ceil(plan.chunks.width / fmax(ceil(bounds.width * frame->step_x / HG_STRIP_CELLS), 1));
    return plan;
}

hg_rect hg_chunk_rect(const hg_scan_plan *plan, int x, int y) {
    return hg_rect_intersection((hg_rect){x * plan->side, y * plan->side, plan->side, plan->side},
                                plan->bounds);
}

size_t hg_chunk_start(const hg_scan_plan *plan, hg_rect chunk) {
    const hg_rect all = plan->bounds;
    return hg_at(0, chunk.y - all.y, all.width) + hg_at(0, chunk.x - all.x, chunk.height);
}

hg_rect hg_chunk_of_step(const hg_scan_plan *plan, int step) {
    const int per_strip = plan->strip_width * plan->chunks.height;
    const int first = step / per_strip * plan->strip_width;
    const int width = hg_min(plan->strip_width, plan->chunks.width - first);
    const int turn = step % per_strip % width;
    const int lane = turn % plan->lanes;
    const int column =
        lane * (width / plan->lanes) + hg_min(lane, width % plan->lanes) + turn / plan->lanes;
    return hg_chunk_rect(plan, plan->chunks.x + first + column,
                         plan->chunks.y + step % per_strip / width);
}

HG_VECTORIZED static hg_statistics measure(const float *restrict heights_m,
                                           const uint8_t *restrict marks, size_t count,
                                           const float clip_m[2]) {
    const float lowest_m = clip_m[0];
    const float highest_m = clip_m[1];
    float min_m = INFINITY;
    float max_m = -INFINITY;
    unsigned clipped = 0, filled = 0, water = 0, outside = 0;
#pragma omp simd reduction(min : min_m) reduction(max : max_m) reduction(+ : clipped)
    for (size_t i = 0; i < count; i++) {
        const bool is_inside = hg_is_measured(heights_m[i]);
        min_m = hg_minf(is_inside ? heights_m[i] : INFINITY, min_m);
        max_m = hg_maxf(is_inside ? heights_m[i] : -INFINITY, max_m);
        clipped += is_inside & ((heights_m[i] < lowest_m) | (heights_m[i] > highest_m));
    }
    for (size_t i = 0; i < count; i++) {
        filled += marks[i] == HG_FILLED;
        water += marks[i] == HG_WATER;
        outside += marks[i] == HG_OUTSIDE;
    }
    return (hg_statistics){
        min_m, max_m, {count - filled - water - outside, filled, water, outside}, clipped};
}

static void note_level(hg_statistics *part, float height_m) {
    const int level = (int)hg_clampf(height_m / HG_LEVEL_M + HG_LEVELS / 2.0F, 0, HG_LEVELS - 1);
    part->levels[level / 64] |= UINT64_C(1) << (level % 64);
}

/// Water is left out, as it may lie at the foot of a cliff.
static void note_levels(const hg_cells *chunk, hg_statistics *part) {
    if (part->min_m <= part->max_m && part->cells[HG_WATER] == 0) {
        note_level(part, part->min_m);
        note_level(part, part->max_m);
    }
    for (int y = 0; y < chunk->rect.height; y += LEVEL_STRIDE) {
        const size_t end = hg_at(0, y + 1, chunk->rect.width);
        for (size_t i = hg_at(y / LEVEL_STRIDE % LEVEL_STRIDE, y, chunk->rect.width); i < end;
             i += LEVEL_STRIDE) {
            if (chunk->marks[i] != HG_OUTSIDE && chunk->marks[i] != HG_WATER) {
                note_level(part, chunk->heights_m[i]);
            }
        }
    }
}

void hg_widest_gap(const hg_statistics *statistics, float gap_m[2]) {
    gap_m[0] = gap_m[1] = 0;
    float below_m = INFINITY;
    for (int level = 0; level < HG_LEVELS; level++) {
        const float floor_m = ((float)level - HG_LEVELS / 2.0F) * HG_LEVEL_M;
        if (statistics->levels[level / 64] >> (level % 64) & 1) {
            if (floor_m - below_m > gap_m[1] - gap_m[0]) {
                gap_m[0] = below_m;
                gap_m[1] = floor_m;
            }
            below_m = floor_m + HG_LEVEL_M;
        }
    }
}

/// While the scan runs, counts are in shares of a cell.
static void count_shares(const hg_cells *chunk, hg_statistics *part) {
    uint64_t *cells = part->cells;
    for (int mark = 0; mark < HG_MARK_COUNT; mark++) {
        cells[mark] = chunk->shares && mark != HG_OUTSIDE ? 0 : cells[mark] * HG_WHOLE_SHARE;
    }
    for (size_t i = 0; chunk->shares && i < hg_rect_cells(chunk->rect); i++) {
        cells[HG_FILLED] += chunk->shares[i].filled;
        cells[HG_WATER] += chunk->shares[i].water;
    }
}

static void round_counts(uint64_t all, uint64_t cells[HG_MARK_COUNT]) {
    for (int mark = HG_OUTSIDE; mark > HG_MEASURED; mark--) {
        const uint64_t count = (cells[mark] + HG_WHOLE_SHARE / 2) / HG_WHOLE_SHARE;
        cells[mark] = count < all ? count : all;
        all -= cells[mark];
    }
    cells[HG_MEASURED] = all;
}

static bool comes_first(hg_rect a, hg_rect b) {
    return a.y != b.y ? a.y < b.y : a.x < b.x;
}

void hg_add_statistics(hg_statistics *all, const hg_statistics *part, hg_rect chunk) {
    if (part->min_m < all->min_m ||
        (part->min_m == all->min_m && comes_first(chunk, all->lowest))) {
        all->lowest = chunk;
    }
    if (part->max_m > all->max_m ||
        (part->max_m == all->max_m && comes_first(chunk, all->highest))) {
        all->highest = chunk;
    }
    all->min_m = hg_minf(part->min_m, all->min_m);
    all->max_m = hg_maxf(part->max_m, all->max_m);
    for (int mark = 0; mark < HG_MARK_COUNT; mark++) {
        all->cells[mark] += part->cells[mark];
    }
    for (size_t i = 0; i < HG_COUNT(all->levels); i++) {
        all->levels[i] |= part->levels[i];
    }
    all->clipped += part->clipped;
    all->checksum += part->checksum; // a sum, as chunks come in any order
    all->reach = hg_box_union(all->reach, part->reach);
}

static bool scan_chunk(void *context, int step, hg_error *error) {
    const scan *s = context;
    hg_cells *chunk = hg_cells_create(hg_chunk_of_step(s->plan, step), s->raster->bands);
    const size_t count = hg_rect_cells(chunk->rect);
    // Where no input is yet, a new file would show; also one cell beside the chunk.
    hg_swap_reach(hg_lattice_box(s->raster->lattice, hg_rect_grown(chunk->rect, 1)));
    const bool ok =
        hg_raster_read(s->raster, chunk, error) && (!s->take || s->take(s->context, chunk, error));
    if (ok) {
        hg_statistics part = measure(chunk->heights_m, chunk->marks, count, s->plan->clip_m);
        for (size_t i = 0; part.cells[HG_OUTSIDE] > 0 && i < count; i++) { // as a GeoTIFF has them
            chunk->heights_m[i] = chunk->marks[i] == HG_OUTSIDE ? NAN : chunk->heights_m[i];
        }
        part.checksum = crc32_gzip_refl((uint32_t)hg_chunk_start(s->plan, chunk->rect),
                                        (uint8_t *)chunk->heights_m, count * sizeof(float));
        note_levels(chunk, &part);
        count_shares(chunk, &part);
        part.reach = hg_swap_reach(HG_EMPTY_BOX);
#pragma omp critical(hg_statistics)
        hg_add_statistics(s->statistics, &part, chunk->rect);
    }
    free(chunk);
    hg_progress_advance((double)count * HG_SCAN_EFFORT);
    return ok;
}

bool hg_scan(const hg_raster *raster, const hg_scan_plan *plan, hg_chunk_taker take, void *context,
             hg_statistics *statistics, hg_error *error) {
    *statistics = (hg_statistics){INFINITY, -INFINITY, .reach = HG_EMPTY_BOX};
    scan s = {raster, plan, take, context, statistics};
    const bool ok = hg_parallel_for((int)hg_rect_cells(plan->chunks), scan_chunk, &s, error);
    round_counts(hg_rect_cells(plan->bounds), statistics->cells);
    return ok;
}
