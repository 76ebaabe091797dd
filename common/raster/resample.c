#include "common/raster/resample.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

#define SLIVER 1e-7 // of a cell; less overlap than this is rounding

enum { PIECE = 256 }; // the input is read in such squares, however far the map shrinks

_Static_assert(sizeof(hg_frame) == 4 * sizeof(double) + sizeof(hg_rect), "it is stamped");

typedef struct {
    double from, to;
} interval;

/// What is summed over the cells that are inside: two heights, and the area of each mark and class.
enum { HEIGHT, GROUND, MARKS };
enum { CLASSES = MARKS + (int)HG_OUTSIDE, SUMS = CLASSES + (int)HG_CLASS_COUNT };

typedef struct {
    double of[SUMS];
} cell_sum;

typedef struct {
    double of[SUMS][PIECE];
} column_sums;

static interval interval_of(double origin, double step, int index) {
    const double centre = origin + (index + 0.5) * step;
    const double reach = fmax(step, 1) / 2;
    return (interval){centre - reach, centre + reach};
}

/// The part that lies in a piece, in that piece's cells.
static interval within(interval whole, int start, int length) {
    return (interval){hg_clampd(whole.from - start, 0, length),
                      hg_clampd(whole.to - start, 0, length)};
}

static double overlap(interval span, int cell) {
    return hg_clampd(span.to, cell, cell + 1) - hg_clampd(span.from, cell, cell + 1);
}

/// Adds to `areas` where the rows have that label, and lie inside.
static inline void add_label(const uint8_t *labels, const uint8_t *marks, size_t width,
                             size_t cells, uint8_t label, double weight, double *restrict areas) {
    uint8_t counts[PIECE] = {0};
    for (size_t row = 0; row < cells; row += width) {
        for (size_t x = 0; x < width; x++) {
            counts[x] += (labels[row + x] == label) & (marks[row + x] != HG_OUTSIDE);
        }
    }
    for (size_t x = 0; x < width; x++) {
        areas[x] += weight * counts[x];
    }
}

static inline void add_heights(const float *heights_m, const uint8_t *marks, size_t width,
                               size_t cells, double weight, double *restrict sums_m) {
    for (size_t row = 0; row < cells; row += width) {
        for (size_t x = 0; x < width; x++) {
            const float height_m = heights_m[row + x];
            sums_m[x] += weight * (double)(marks[row + x] != HG_OUTSIDE ? height_m : 0);
        }
    }
}

/// At most UINT8_MAX rows, which weigh the same.
HG_VECTORIZED static void add_rows(const hg_cells *piece, int y, int count, double weight,
                                   column_sums *restrict sums) {
    const size_t width = (size_t)piece->rect.width;
    const size_t first = (size_t)y * width;
    const size_t cells = (size_t)count * width;
    const uint8_t *marks = piece->marks + first;
    add_heights(piece->heights_m + first, marks, width, cells, weight, sums->of[HEIGHT]);
    if (piece->ground_m) {
        add_heights(piece->ground_m + first, marks, width, cells, weight, sums->of[GROUND]);
    }
    for (int mark = 0; mark < HG_OUTSIDE; mark++) {
        add_label(marks, marks, width, cells, (uint8_t)mark, weight, sums->of[MARKS + mark]);
    }
    for (int kind = 0; piece->classes && kind < HG_CLASS_COUNT; kind++) {
        add_label(piece->classes + first, marks, width, cells, (uint8_t)kind, weight,
                  sums->of[CLASSES + kind]);
    }
}

static inline void add_columns(const column_sums *restrict columns, interval across, int count,
                               cell_sum *restrict sum) {
    for (int x = (int)(across.from + SLIVER); x < across.to - SLIVER; x++) {
        const double weight = overlap(across, x);
        for (int i = 0; i < count; i++) {
            sum->of[i] += weight * columns->of[i][x];
        }
    }
}

/// Down the columns first, which vectorizes, and then across.
static void add_piece(const hg_frame *frame, hg_rect cells, const hg_cells *piece, cell_sum *sums) {
    const hg_rect rect = piece->rect;
    column_sums *columns = hg_alloc(1, sizeof *columns);
    interval *across = hg_alloc((size_t)cells.width, sizeof *across);
    for (int x = 0; x < cells.width; x++) {
        across[x] = within(interval_of(frame->x, frame->step_x, cells.x + x), rect.x, rect.width);
    }
    for (int row = 0; row < cells.height; row++) {
        const interval down =
            within(interval_of(frame->y, frame->step_y, cells.y + row), rect.y, rect.height);
        if (down.from == down.to) {
            continue;
        }
        for (int i = 0; i < (piece->classes ? SUMS : CLASSES); i++) {
            memset(columns->of[i], 0, (size_t)rect.width * sizeof(double));
        }
        for (int y = (int)(down.from + SLIVER), count = 0; y < down.to - SLIVER; y += count) {
            count = overlap(down, y) < 1 ? 1 : hg_min((int)down.to - y, UINT8_MAX);
            add_rows(piece, y, count, overlap(down, y), columns);
        }
        for (int x = 0; x < cells.width; x++) {
            cell_sum *sum = &sums[hg_at(x, row, cells.width)];
            if (piece->classes) { // twice, so that each is unrolled
                add_columns(columns, across[x], SUMS, sum);
            } else {
                add_columns(columns, across[x], CLASSES, sum);
            }
        }
    }
    free(across);
    free(columns);
}

static hg_mark mark_of(const double weights[HG_OUTSIDE], double inside) {
    if (inside <= 0) {
        return HG_OUTSIDE;
    }
    if (weights[HG_WATER] > inside / 2) {
        return HG_WATER;
    }
    return weights[HG_MEASURED] > inside / 2 ? HG_MEASURED : HG_FILLED;
}

/// The most common one. Ties go to the first, however the sums were rounded.
static hg_class class_of(const double weights[HG_CLASS_COUNT]) {
    hg_class best = HG_CLASS_NONE;
    for (hg_class other = HG_CLASS_GROUND; other < HG_CLASS_COUNT; other++) {
        best = weights[other] > weights[best] * (1 + SLIVER) ? other : best;
    }
    return best;
}

/// Each band has its own rule.
static void finish_cell(const cell_sum *sum, const hg_cells *cells, size_t i) {
    const double *weights = sum->of + MARKS;
    const double inside = weights[HG_MEASURED] + weights[HG_FILLED] + weights[HG_WATER];
    if (cells->heights_m) {
        cells->heights_m[i] = inside > 0 ? (float)(sum->of[HEIGHT] / inside) : HG_NO_INPUT;
    }
    if (cells->ground_m) {
        cells->ground_m[i] = inside > 0 ? (float)(sum->of[GROUND] / inside) : HG_NO_INPUT;
    }
    if (cells->classes) {
        cells->classes[i] = (uint8_t)class_of(sum->of + CLASSES);
    }
    if (cells->shares) {
        const double scale = inside > 0 ? HG_WHOLE_SHARE / inside : 0;
        cells->shares[i] = (hg_shares){(uint8_t)lrint(weights[HG_FILLED] * scale),
                                       (uint8_t)lrint(weights[HG_WATER] * scale)};
    }
    if (cells->marks) {
        cells->marks[i] = (uint8_t)mark_of(weights, inside);
    }
}

/// The cells of the input that `cells` draw on.
static hg_rect cells_under(const hg_frame *frame, hg_rect cells, hg_rect bounds) {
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

static bool read_resampled(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_frame *frame = raster->settings;
    const hg_raster *input = raster->inputs[0];
    if (!hg_is_resampled(frame)) {
        return hg_raster_read(input, cells, error);
    }
    const hg_rect under = cells_under(frame, cells->rect, input->bounds);
    const hg_rect pieces =
        hg_rect_is_empty(under) ? (hg_rect){0} : hg_rect_tiles(under, PIECE, PIECE);
    cell_sum *sums = hg_alloc_zero(hg_rect_cells(cells->rect), sizeof *sums);
    const hg_bands bands = (hg_bands_of(cells) & ~(1U << HG_SHARES)) | HG_MARKED_HEIGHTS;
    void *memory = hg_alloc((size_t)PIECE * PIECE, hg_cell_bytes(bands));
    bool ok = true;
    // Backward: the last piece is new to a scan, and the others may be in another thread's hands.
    for (int y = pieces.y + pieces.height - 1; ok && y >= pieces.y; y--) {
        for (int x = pieces.x + pieces.width - 1; ok && x >= pieces.x; x--) {
            const hg_rect square = {x * PIECE, y * PIECE, PIECE, PIECE};
            const hg_cells piece = hg_cells_in(memory, hg_rect_intersection(square, under), bands);
            ok = hg_raster_read(input, &piece, error);
            if (ok) {
                add_piece(frame, cells->rect, &piece, sums);
            }
        }
    }
    for (size_t i = 0; i < hg_rect_cells(cells->rect); i++) {
        finish_cell(&sums[i], cells, i);
    }
    free(memory);
    free(sums);
    return ok;
}

hg_lattice hg_frame_lattice(const hg_frame *frame, hg_lattice from) {
    return (hg_lattice){from.origin_x + frame->x * from.cell_x,
                        from.origin_y - frame->y * from.cell_y, from.cell_x * frame->step_x,
                        from.cell_y * frame->step_y};
}

hg_box hg_frame_box(const hg_frame *frame, hg_lattice lattice) {
    const hg_rect cells = frame->cells;
    return hg_lattice_span(lattice, frame->x + cells.x * frame->step_x,
                           frame->y + cells.y * frame->step_y, cells.width * frame->step_x,
                           cells.height * frame->step_y);
}

hg_raster *hg_resample(hg_raster *input, hg_frame frame) {
    static const hg_stage stage = {"resample", read_resampled};
    hg_raster *raster = hg_raster_create(&stage, input, &frame, sizeof frame);
    raster->lattice = hg_frame_lattice(&frame, input->lattice);
    raster->bounds = frame.cells;
    raster->bands |= hg_is_resampled(&frame) ? 1U << HG_SHARES : 0;
    return raster;
}
