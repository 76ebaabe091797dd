#include "prep/stage/resample.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

#define SLIVER 1e-7 // of a cell; less overlap than this is rounding

typedef struct {
    double from, to;
} interval;

typedef struct {
    double height_m;
    double weights[HG_MARK_COUNT];
} cell_sum;

static interval interval_of(double origin, double step, int index) {
    const double centre = origin + (index + 0.5) * step;
    const double reach = fmax(step, 1) / 2;
    return (interval){centre - reach, centre + reach};
}

/// The part that lies in a block, in that block's cells.
static interval within_block(interval whole, int block_start) {
    return (interval){fmax(whole.from - block_start, 0), fmin(whole.to - block_start, HG_BLOCK)};
}

static void add_cells(const hg_filled_block *filled, interval across, interval down,
                      cell_sum *sum) {
    for (int y = (int)(down.from + SLIVER); y < down.to - SLIVER; y++) {
        const double row_weight = hg_clampd(down.to, y, y + 1) - hg_clampd(down.from, y, y + 1);
        for (int x = (int)(across.from + SLIVER); x < across.to - SLIVER; x++) {
            const double weight =
                row_weight * (hg_clampd(across.to, x, x + 1) - hg_clampd(across.from, x, x + 1));
            const size_t i = hg_at(x, y, HG_BLOCK);
            sum->weights[filled->marks[i]] += weight;
            sum->height_m +=
                filled->marks[i] == HG_OUTSIDE ? 0 : weight * (double)filled->heights_m[i];
        }
    }
}

static void add_block(const hg_frame *frame, hg_rect cells, hg_rect block,
                      const hg_filled_block *filled, cell_sum *sums) {
    for (int row = 0; row < cells.height; row++) {
        const interval down =
            within_block(interval_of(frame->y, frame->step_y, cells.y + row), block.y);
        for (int column = 0; down.from < down.to && column < cells.width; column++) {
            const interval across =
                within_block(interval_of(frame->x, frame->step_x, cells.x + column), block.x);
            if (across.from < across.to) {
                add_cells(filled, across, down, &sums[hg_at(column, row, cells.width)]);
            }
        }
    }
}

static void finish_cell(const cell_sum *sum, float *height_m, uint8_t *mark) {
    const double *weights = sum->weights;
    const double inside = weights[HG_MEASURED] + weights[HG_FILLED] + weights[HG_WATER];
    *height_m = inside > 0 ? (float)(sum->height_m / inside) : NAN;
    if (inside <= 0) {
        *mark = HG_OUTSIDE;
    } else if (weights[HG_WATER] > inside / 2) {
        *mark = HG_WATER;
    } else {
        *mark = (uint8_t)(weights[HG_MEASURED] >= inside * (1 - SLIVER) ? HG_MEASURED : HG_FILLED);
    }
}

/// The working cells that `cells` draw on, as far as the input goes.
static hg_rect working_cells(const hg_frame *frame, hg_rect cells, hg_rect bounds) {
    const double east = bounds.x + bounds.width;
    const double south = bounds.y + bounds.height;
    const interval first_x = interval_of(frame->x, frame->step_x, cells.x);
    const interval first_y = interval_of(frame->y, frame->step_y, cells.y);
    const interval last_x = interval_of(frame->x, frame->step_x, cells.x + cells.width - 1);
    const interval last_y = interval_of(frame->y, frame->step_y, cells.y + cells.height - 1);
    const int x = (int)floor(hg_clampd(first_x.from + SLIVER, bounds.x, east));
    const int y = (int)floor(hg_clampd(first_y.from + SLIVER, bounds.y, south));
    return (hg_rect){x, y, (int)ceil(hg_clampd(last_x.to - SLIVER, bounds.x, east)) - x,
                     (int)ceil(hg_clampd(last_y.to - SLIVER, bounds.y, south)) - y};
}

bool hg_read_frame(hg_map *map, const hg_frame *frame, hg_rect cells, float *heights_m,
                   uint8_t *marks, hg_error *error) {
    const size_t count = hg_rect_cells(cells);
    const hg_rect needed = working_cells(frame, cells, hg_map_bounds(map));
    const hg_rect blocks =
        hg_rect_is_empty(needed) ? (hg_rect){0} : hg_rect_tiles(needed, HG_BLOCK, HG_BLOCK);
    cell_sum *sums = frame->is_resampled ? hg_alloc_zero(count, sizeof *sums) : NULL;
    if (!sums && !hg_rect_contains(needed, cells)) {
        hg_set_floats(heights_m, count, NAN);
        memset(marks, HG_OUTSIDE, count);
    }
    bool ok = true;
    for (int y = blocks.y; ok && y < blocks.y + blocks.height; y++) {
        for (int x = blocks.x; ok && x < blocks.x + blocks.width; x++) {
            const hg_rect block = hg_block_rect((hg_block_id){x, y});
            hg_cached *entry = hg_map_block(map, (hg_block_id){x, y}, error);
            const hg_filled_block *filled = entry ? hg_cached_value(entry) : NULL;
            ok = filled != NULL;
            if (ok && sums) {
                add_block(frame, cells, block, filled, sums);
            } else if (ok) {
                hg_copy_overlap(filled->heights_m, block, heights_m, cells, sizeof *heights_m);
                hg_copy_overlap(filled->marks, block, marks, cells, sizeof *marks);
            }
            hg_cache_release(entry);
        }
    }
    for (size_t i = 0; sums && i < count; i++) {
        finish_cell(&sums[i], &heights_m[i], &marks[i]);
    }
    free(sums);
    return ok;
}
