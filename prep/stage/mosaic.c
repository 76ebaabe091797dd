#include "prep/stage/mosaic.h"

#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdlib.h>

#define OFFSET_M 0.2F  // nearly all cells this much to one side, or
#define DISCORD_M 2.0F // a good part of them this far apart, is no noise
#define OFFSET_SHARE 0.9
#define DISCORD_SHARE 0.33
enum { LEAST_SHARED_CELLS = 16, NAMED_OVERLAPS = 3 };

enum { SHARED, HIGHER, LOWER, APART, STRAY_ZEROS, COUNT_KINDS };

/// How an input compares with those above it, where both are measured.
typedef struct {
    atomic_llong counts[COUNT_KINDS];
} overlap;

HG_VECTORIZED static void compare(const hg_cells *lower, const hg_cells *cells, overlap *found) {
    int shared = 0, higher = 0, deeper = 0, apart = 0, zeros = 0;
    for (int y = lower->rect.y; y < lower->rect.y + lower->rect.height; y++) {
        const float *own_m = lower->heights_m + hg_rect_at(lower->rect, lower->rect.x, y);
        const float *upper_m = cells->heights_m + hg_rect_at(cells->rect, lower->rect.x, y);
        for (int x = 0; x < lower->rect.width; x++) {
            const float raw_m = own_m[x] - upper_m[x];
            const float difference_m = hg_is_measured(raw_m) ? raw_m : 0;
            shared += hg_is_measured(raw_m);
            higher += difference_m > OFFSET_M;
            deeper += difference_m < -OFFSET_M;
            apart += fabsf(difference_m) > DISCORD_M;
            zeros += (fabsf(difference_m) > DISCORD_M) & (upper_m[x] == 0);
        }
    }
    const int counts[] = {[SHARED] = shared,
                          [HIGHER] = higher,
                          [LOWER] = deeper,
                          [APART] = apart,
                          [STRAY_ZEROS] = zeros};
    for (int i = 0; i < COUNT_KINDS; i++) {
        found->counts[i] += counts[i];
    }
}

/// The earlier input that shares most cells with this one.
static const char *name_above(const hg_raster *raster, int lower) {
    int best = 0;
    size_t most = 0;
    for (int i = 0; i < lower; i++) {
        const size_t shared = hg_rect_cells(
            hg_rect_intersection(raster->inputs[i]->bounds, raster->inputs[lower]->bounds));
        best = shared > most ? i : best;
        most = shared > most ? shared : most;
    }
    return raster->inputs[best]->name;
}

static void report_overlaps(const hg_raster *raster) {
    for (int i = 1, named = 0; i < raster->input_count && named < NAMED_OVERLAPS; i++) {
        const overlap *found = (const overlap *)raster->state + i;
        const double shared = (double)found->counts[SHARED];
        const bool has_zeros = found->counts[STRAY_ZEROS] >= LEAST_SHARED_CELLS &&
                               found->counts[STRAY_ZEROS] > found->counts[APART] / 2;
        const bool is_offset = fmax((double)found->counts[HIGHER], (double)found->counts[LOWER]) >
                               OFFSET_SHARE * shared;
        if (has_zeros || (shared >= LEAST_SHARED_CELLS &&
                          (is_offset || (double)found->counts[APART] > DISCORD_SHARE * shared))) {
            hg_warn("%s and %s disagree where they overlap, and the first is used; %s",
                    name_above(raster, i), raster->inputs[i]->name,
                    has_zeros ? "if its cells of 0 are holes, use --nodata 0"
                              : "if they are other models, years or units, name the one to use, or "
                                "see --dsm, --dtm and --z-unit");
            named++;
        }
    }
}

static inline bool says_more(hg_overlap_rule rule, float have_m, float offer_m) {
    const bool is_open =
        (have_m == HG_NO_INPUT) | ((rule == HG_FILL_HOLES) & !hg_is_measured(have_m));
    return is_open & (offer_m != HG_NO_INPUT);
}

HG_VECTORIZED static void lay_under(hg_overlap_rule rule, const hg_cells *lower,
                                    const hg_cells *cells) {
    const hg_rect rect = lower->rect;
    for (int y = 0; y < rect.height; y++) {
        const size_t from = hg_at(0, y, rect.width);
        const size_t to = hg_rect_at(cells->rect, rect.x, rect.y + y);
        const float *offers_m = lower->heights_m + from;
        float *row_m = cells->heights_m + to;
        for (hg_band band = HG_MARKS; band <= HG_CLASSES; band++) {
            const uint8_t *offers = lower->planes[band];
            uint8_t *labels = cells->planes[band];
            for (size_t x = 0; labels && x < (size_t)rect.width; x++) {
                labels[to + x] =
                    says_more(rule, row_m[x], offers_m[x]) ? offers[from + x] : labels[to + x];
            }
        }
        for (int x = 0; x < rect.width; x++) {
            row_m[x] = says_more(rule, row_m[x], offers_m[x]) ? offers_m[x] : row_m[x];
        }
    }
}

static bool read_mosaic(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_overlap_rule rule = *(const hg_overlap_rule *)raster->settings;
    bool is_begun = false;
    bool ok = true;
    for (int i = 0; ok && i < raster->input_count; i++) {
        const hg_raster *input = raster->inputs[i];
        if (!hg_raster_touches(input, cells->rect)) {
            continue;
        }
        hg_cells *lower = is_begun
                              ? hg_cells_create(hg_rect_intersection(input->bounds, cells->rect),
                                                hg_bands_of(cells))
                              : NULL;
        ok = hg_raster_read(input, lower ? lower : cells, error);
        if (ok && lower && rule == HG_FILL_HOLES) {
            compare(lower, cells, (overlap *)raster->state + i);
        }
        if (ok && lower) {
            lay_under(rule, lower, cells);
        }
        free(lower);
        is_begun = true;
    }
    return ok;
}

static bool touches_any(const hg_raster *raster, hg_rect rect) {
    for (int i = 0; i < raster->input_count; i++) {
        if (hg_raster_touches(raster->inputs[i], rect)) {
            return true;
        }
    }
    return false;
}

hg_raster *hg_mosaic_add(hg_raster *mosaic, hg_raster *raster, hg_overlap_rule rule) {
    static const hg_stage stage = {"mosaic", read_mosaic, touches_any, .finish = report_overlaps};
    if (mosaic) {
        hg_raster_add_input(mosaic, raster);
    } else {
        mosaic = hg_raster_create(&stage, raster, &rule, sizeof rule);
    }
    mosaic->state = hg_grow(mosaic->state, (size_t)mosaic->input_count - 1, sizeof(overlap));
    ((overlap *)mosaic->state)[mosaic->input_count - 1] = (overlap){0};
    return mosaic;
}
