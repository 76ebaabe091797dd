#include "prep/stage/fill/smooth.h"

#include "common/base/memory.h"
#include "common/raster/cache.h"
#include "prep/stage/fill/spline.h"
#include "prep/stage/fill/trend.h"

#include <stdlib.h>
#include <string.h>

enum {
    STEPS = 3,                   ///< levels from a block to its summary, and a patch to its top
    SUMMARY = HG_BLOCK >> STEPS, ///< cells along a summary
    SUMMARY_CELLS = SUMMARY * SUMMARY,
    PATCH = 2 * SUMMARY, ///< a patch spans the four summaries around a corner
    TOP = PATCH >> STEPS,
    COARSE_WINDOW = HG_WINDOW >> STEPS,
    /// Past this tier, which reaches 2048 cells, only a patch without any data asks further.
    LAST_EAGER_TIER = 3,
};
enum { SUMMARIES_BYTES = 12 << 20, PATCHES_BYTES = 6 << 20 };

// Finest level first. Found by hiding measured ground in real cities; see docs/fill.md.
static const hg_relaxation block_relaxation[STEPS] = {
    {4, 0.2F, false, 24}, {16, 0.2F, false, 8}, {40, 0.2F, false, 2}};
static const hg_relaxation patch_relaxation[STEPS] = {
    {40, 0.25F, true, 2}, {40, 0.3F, true, 2}, {40, 0.3F, true, 2}};

// In both caches a key's kind is the tier.
struct hg_smoother {
    const hg_raster *input;
    hg_cache *summaries; ///< the three planes of a hg_level
    hg_cache *patches;   ///< solutions
};

static hg_rect cells_of(hg_rect summaries, int tier) {
    const int side = HG_BLOCK << tier;
    return (hg_rect){summaries.x * side, summaries.y * side, summaries.width * side,
                     summaries.height * side};
}

/// Puts the 2 x 2 summaries from `first` together.
static bool gather(hg_smoother *smoother, hg_key first, const hg_level *level, hg_error *error) {
    for (int i = 0; i < 4; i++) {
        const hg_key key = {first.kind, first.x + i % 2, first.y + i / 2};
        hg_cached *entry = hg_cache_get(smoother->summaries, key, error);
        if (!entry) {
            return false;
        }
        const float *planes = hg_cached_value(entry);
        float *targets[] = {level->heights_m, level->offset_x, level->offset_y};
        for (size_t plane = 0; plane < HG_COUNT(targets); plane++) {
            hg_copy_overlap(planes + plane * SUMMARY_CELLS,
                            (hg_rect){i % 2 * SUMMARY, i / 2 * SUMMARY, SUMMARY, SUMMARY},
                            targets[plane], (hg_rect){0, 0, PATCH, PATCH}, sizeof(float));
        }
        hg_cache_release(entry);
    }
    return true;
}

/// The caller frees the result.
static hg_level coarsened(const hg_level *fine, int size) {
    hg_level level = hg_level_create(fine->size / 2);
    hg_level_coarsen(fine, &level);
    while (level.size > size) {
        const hg_level next = hg_level_create(level.size / 2);
        hg_level_coarsen(&level, &next);
        free(level.heights_m);
        level = next;
    }
    return level;
}

static void *make_summary(void *context, hg_key key, size_t *bytes, hg_error *error) {
    hg_smoother *smoother = context;
    const hg_raster *input = smoother->input;
    const hg_rect cells = cells_of((hg_rect){key.x, key.y, 1, 1}, key.kind);
    *bytes = sizeof(float) * 3 * SUMMARY_CELLS;
    if (!hg_raster_touches(input, cells)) {
        float *planes = hg_alloc_zero(*bytes, 1);
        hg_set_floats(planes, SUMMARY_CELLS, HG_NO_INPUT);
        return planes;
    }
    hg_level fine;
    bool ok = false;
    if (key.kind == 0) {
        fine = (hg_level){.size = HG_BLOCK, .heights_m = hg_alloc(HG_BLOCK_CELLS, sizeof(float))};
        ok = hg_read_heights(input, cells, fine.heights_m, error);
    } else {
        fine = hg_level_create(PATCH);
        ok = gather(smoother, (hg_key){key.kind - 1, 2 * key.x, 2 * key.y}, &fine, error);
    }
    float *planes = ok ? coarsened(&fine, SUMMARY).heights_m : NULL;
    free(fine.heights_m);
    return planes;
}

static hg_rect patch_rect(hg_key key) {
    return (hg_rect){(key.x - 1) * SUMMARY, (key.y - 1) * SUMMARY, PATCH, PATCH};
}

/// A patch counts in full near its corner, and not at all in the outer quarter of its reach.
static float patch_weight(int cell) {
    const float distance = fabsf((float)(cell - SUMMARY) + 0.5F);
    return 1 - hg_smoothstep(0.25F * SUMMARY, 0.75F * SUMMARY, distance);
}

/// The smooth surface over `rect`, which counts summary cells of this tier.
static bool blend_patches(hg_smoother *smoother, int tier, hg_rect rect, float *heights_m,
                          hg_error *error) {
    const int reach = 3 * SUMMARY / 4;
    const hg_rect corners = hg_rect_tiles(
        (hg_rect){rect.x + SUMMARY - reach, rect.y + SUMMARY - reach,
                  rect.width + 2 * reach - SUMMARY, rect.height + 2 * reach - SUMMARY},
        SUMMARY, SUMMARY);
    float weights[PATCH];
    for (int i = 0; i < PATCH; i++) {
        weights[i] = patch_weight(i);
    }
    hg_set_floats(heights_m, hg_rect_cells(rect), 0);
    for (int i = 0; i < corners.width * corners.height; i++) {
        const hg_key key = {tier, corners.x + i % corners.width, corners.y + i / corners.width};
        hg_cached *entry = hg_cache_get(smoother->patches, key, error);
        if (!entry) {
            return false;
        }
        const float *patch_m = hg_cached_value(entry);
        const hg_rect patch = patch_rect(key);
        const hg_rect shared = hg_rect_intersection(patch, rect);
        for (int y = shared.y; y < shared.y + shared.height; y++) {
            for (int x = shared.x; x < shared.x + shared.width; x++) {
                heights_m[hg_rect_at(rect, x, y)] +=
                    weights[x - patch.x] * weights[y - patch.y] * patch_m[hg_rect_at(patch, x, y)];
            }
        }
        hg_cache_release(entry);
    }
    return true;
}

static bool has_measurement(const hg_level *top, hg_rect part) {
    for (int y = part.y; y < part.y + part.height; y++) {
        for (int x = part.x; x < part.x + part.width; x++) {
            if (hg_is_measured(top->heights_m[hg_at(x, y, TOP)])) {
                return true;
            }
        }
    }
    return false;
}

static bool has_wide_hole(const hg_level *top) {
    for (int y = 1; y < TOP - 1; y++) {
        for (int x = 1; x < TOP - 1; x++) {
            if (isnan(top->heights_m[hg_at(x, y, TOP)]) &&
                !has_measurement(top, (hg_rect){x - 1, y - 1, 3, 3})) {
                return true;
            }
        }
    }
    return false;
}

/// A patch without any data looks to one wider patch only. A blend would draw in more patches
/// without data at every tier, and never end.
static bool copy_wider_patch(hg_smoother *smoother, hg_key key, hg_rect rect, float *heights_m,
                             hg_error *error) {
    const hg_key wider = {key.kind + 1, key.x / 2, key.y / 2};
    hg_cached *entry = hg_cache_get(smoother->patches, wider, error);
    if (!entry) {
        return false;
    }
    hg_copy_overlap(hg_cached_value(entry), patch_rect(wider), heights_m, rect, sizeof *heights_m);
    hg_cache_release(entry);
    return true;
}

static bool ask_next_tier(hg_smoother *smoother, hg_key key, bool has_data, float *top_m,
                          hg_error *error) {
    const hg_level wide = {.size = SUMMARY, .heights_m = hg_alloc(SUMMARY_CELLS, sizeof(float))};
    const hg_rect rect = {(key.x - 1) * SUMMARY / 2, (key.y - 1) * SUMMARY / 2, SUMMARY, SUMMARY};
    const bool ok = has_data ? blend_patches(smoother, key.kind + 1, rect, wide.heights_m, error)
                             : copy_wider_patch(smoother, key, rect, wide.heights_m, error);
    if (ok) {
        const hg_level top = coarsened(&wide, TOP);
        const hg_rect whole = {0, 0, TOP, TOP};
        hg_copy_overlap(top.heights_m, whole, top_m, whole, sizeof(float));
        free(top.heights_m);
    }
    free(wide.heights_m);
    return ok;
}

static bool solve_top(hg_smoother *smoother, hg_key key, const hg_level *level, float *top_m,
                      hg_error *error) {
    const hg_level top = coarsened(level, TOP);
    const bool has_data = has_measurement(&top, (hg_rect){0, 0, TOP, TOP});
    const bool sees_all = hg_rect_contains(
        cells_of((hg_rect){key.x - 1, key.y - 1, 2, 2}, key.kind), smoother->input->bounds);
    const bool needs_more = !has_data || (key.kind < LAST_EAGER_TIER && has_wide_hole(&top));
    const bool asks = needs_more && !sees_all;
    if (needs_more && sees_all) {
        hg_extend_reach(HG_EVERYWHERE); // a new file anywhere would make it ask
    }
    bool ok = true;
    if (asks) {
        ok = ask_next_tier(smoother, key, has_data, top_m, error);
    } else if (has_data) {
        hg_trend_fit_plane(level, TOP, top_m);
    } else {
        ok = HG_FAIL(error, "%s: no measured cell; every cell is nodata", smoother->input->name);
    }
    if (ok) {
        hg_trend_bend(&top, asks, top_m);
        hg_spline_relax(&top, patch_relaxation[0], top_m);
    }
    free(top.heights_m);
    return ok;
}

static void *make_patch(void *context, hg_key key, size_t *bytes, hg_error *error) {
    const hg_level level = hg_level_create(PATCH);
    float top_m[TOP * TOP];
    float *solution_m = NULL;
    if (gather(context, (hg_key){key.kind, key.x - 1, key.y - 1}, &level, error) &&
        solve_top(context, key, &level, top_m, error)) {
        *bytes = sizeof(float) * PATCH * PATCH;
        solution_m = hg_alloc(*bytes, 1);
        hg_spline_refine(&level, patch_relaxation, STEPS, top_m, solution_m);
    }
    free(level.heights_m);
    return solution_m;
}

hg_smoother *hg_smoother_create(const hg_raster *input) {
    hg_smoother *smoother = hg_alloc(1, sizeof *smoother);
    *smoother = (hg_smoother){input, hg_cache_create(SUMMARIES_BYTES, make_summary, smoother),
                              hg_cache_create(PATCHES_BYTES, make_patch, smoother)};
    return smoother;
}

void hg_smoother_destroy(hg_smoother *smoother) {
    if (smoother) {
        hg_cache_destroy(smoother->summaries);
        hg_cache_destroy(smoother->patches);
        free(smoother);
    }
}

HG_VECTORIZED static bool is_all_measured(const float *window_m) {
    int measured = HG_WINDOW;
    for (size_t row = 0; measured == HG_WINDOW && row < HG_WINDOW_CELLS; row += HG_WINDOW) {
        measured = 0;
        for (size_t i = row; i < row + HG_WINDOW; i++) {
            measured += hg_is_measured(window_m[i]);
        }
    }
    return measured == HG_WINDOW;
}

bool hg_smooth_block(hg_smoother *smoother, hg_block_id block, float *window_m, float *solution_m,
                     hg_error *error) {
    if (is_all_measured(window_m)) {
        memcpy(solution_m, window_m, HG_WINDOW_CELLS * sizeof *solution_m);
        return true;
    }
    float coarse_m[COARSE_WINDOW * COARSE_WINDOW];
    const hg_rect coarse = hg_rect_grown(
        (hg_rect){block.x * SUMMARY, block.y * SUMMARY, SUMMARY, SUMMARY}, HG_HALO >> STEPS);
    if (!blend_patches(smoother, 0, coarse, coarse_m, error)) {
        return false;
    }
    hg_level finest = {.size = HG_WINDOW};
    finest.heights_m = window_m;
    hg_spline_refine(&finest, block_relaxation, STEPS, coarse_m, solution_m);
    return true;
}
