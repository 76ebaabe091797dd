#include "prep/source/metres.h"

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/source/voids.h"

#include <stdlib.h>

#define HUGE_VALUE 1e30F
enum { SEARCHED_TILES = 48, MOST_VOIDS = 2 };

typedef struct {
    hg_source *source;
    hg_number_reader read;
    void *context;
} file;

/// Turns the tag and the usual stand-ins for it into NaN. Counts the stand-ins.
HG_VECTORIZED static int find_holes(hg_decoding decoding, float *restrict values, size_t count) {
    const float nodata = decoding.has_nodata ? decoding.nodata : NAN;
    // A huge tag is often rounded on its way into the file, so any huge value matches it.
    const float huge = fabsf(nodata) > HUGE_VALUE ? HUGE_VALUE : NAN;
    const float tag = decoding.replaced_tag;
    const float customary_from = decoding.trusts_nodata ? NAN : -9999;
    const float limit =
        (float)fmin(HG_MAX_HEIGHT_M / 2 / fmax(fabs(decoding.scale), 1e-30), (double)HUGE_VALUE);
    int untagged = 0;
    for (size_t i = 0; i < count; i++) {
        const float value = values[i];
        const int is_tagged = (value == nodata) | (value == tag) | (fabsf(value) > huge);
        const int is_customary = (value == -9999) | (value == -32767) | (value == -32768) |
                                 (value == -99999) | (value == -999999);
        const int is_stand_in =
            (is_customary & (value <= customary_from)) | !(fabsf(value) <= limit);
        untagged += is_stand_in & !is_tagged;
        values[i] = is_tagged | is_stand_in ? NAN : value;
    }
    return untagged;
}

HG_VECTORIZED static void to_metres(double scale, double offset_m, float *restrict values,
                                    size_t count) {
    for (size_t i = 0; i < count; i++) {
        values[i] = (float)((double)values[i] * scale + offset_m);
    }
}

static bool is_news(hg_source *source, hg_source_finding finding) {
    return !(atomic_fetch_or(&source->findings, 1U << finding) >> finding & 1);
}

static void warn_of_holes(hg_source *source, const char *which, const char *remedy) {
    if (is_news(source, HG_FOUND_VOIDS)) {
        hg_warn("%s: cells %s are taken as holes, though %s; --nodata %s", source->label, which,
                source->decoding.has_nodata ? "its nodata tag says otherwise"
                                            : "it has no nodata tag",
                remedy);
    }
}

/// Returns the number of stand-ins for the tag, or -1.
static int read_tile(const file *f, hg_rect rect, const hg_tile *tile) {
    const hg_decoding decoding = f->source->decoding;
    if (!f->read(f->context, rect, tile->heights_m)) {
        return -1;
    }
    const int stand_ins = find_holes(decoding, tile->heights_m, hg_rect_cells(rect));
    if (decoding.scale != 1 || decoding.offset_m != 0) {
        to_metres(decoding.scale, decoding.offset_m, tile->heights_m, hg_rect_cells(rect));
    }
    return stand_ins;
}

/// Looks at tiles from all over the file, for a void and for the span of its varied ground.
/// Threads that do so at once find the same.
static void search_file(const file *f) {
    hg_source *source = f->source;
    const hg_rect all = {0, 0, source->width, source->height};
    const hg_tiling tiling = source->tiling;
    const hg_rect tiles = hg_rect_tiles(all, tiling.width, tiling.height);
    const size_t count = hg_rect_cells(tiles);
    float *heights_m =
        hg_alloc(hg_at(0, hg_min(tiling.height, all.height), hg_min(tiling.width, all.width)),
                 sizeof *heights_m);
    float void_m = NAN;
    hg_extremes ground = {INFINITY, -INFINITY};
    for (size_t i = 0; count > 1 && i < count && isnan(void_m); i += (count / SEARCHED_TILES) | 1) {
        const hg_rect rect =
            hg_rect_intersection(all, (hg_rect){(int)(i % (size_t)tiles.width) * tiling.width,
                                                (int)(i / (size_t)tiles.width) * tiling.height,
                                                tiling.width, tiling.height});
        const hg_tile tile = {heights_m, rect.width, rect.height, hg_source_cell_m(source)};
        const hg_extremes found =
            read_tile(f, rect, &tile) >= 0 ? hg_find_extremes(&tile) : (hg_extremes){0, 0};
        if (found.low_m < found.high_m) {
            bool is_common = false;
            void_m = hg_find_void(&tile, found, &is_common);
            void_m = is_common ? void_m : NAN;
            ground = (hg_extremes){hg_minf(found.low_m, ground.low_m),
                                   hg_maxf(found.high_m, ground.high_m)};
        }
    }
    free(heights_m);
    source->void_m = void_m;
    source->lowest_m = ground.low_m;
    source->highest_m = ground.high_m;
    source->is_searched = true;
}

/// For a tile that cannot tell by itself.
static bool is_void_in_file(const file *f, const hg_tile *tile, float value_m, bool is_level) {
    const hg_source *source = f->source;
    if (!source->is_searched) {
        search_file(f);
    }
    const hg_extremes ground = {source->lowest_m, source->highest_m};
    return source->void_m == value_m || (is_level && (!source->crs || source->crs->is_on_earth) &&
                                         hg_lies_beyond(tile, value_m, ground));
}

static float find_void(const file *f, const hg_tile *tile, hg_extremes extremes) {
    const bool is_level = extremes.low_m == extremes.high_m;
    bool is_sure = false;
    float value_m = is_level && extremes.low_m != 0 ? extremes.low_m : NAN;
    if (hg_may_hold_voids(extremes)) {
        value_m = hg_find_void(tile, extremes, &is_sure);
    }
    return !isnan(value_m) && (is_sure || is_void_in_file(f, tile, value_m, is_level)) ? value_m
                                                                                       : NAN;
}

static void clear_voids(const file *f, const hg_tile *tile) {
    hg_source *source = f->source;
    const hg_decoding decoding = source->decoding;
    hg_extremes extremes = hg_find_extremes(tile);
    for (int i = 0; decoding.seeks_voids && i < MOST_VOIDS; i++) {
        const float void_m = find_void(f, tile, extremes);
        if (isnan(void_m)) {
            break;
        }
        hg_clear_value(tile, void_m);
        char *which = hg_format("of %.7g", ((double)void_m - decoding.offset_m) / decoding.scale);
        warn_of_holes(source, which, "states the value, and --nodata nan keeps them as heights");
        free(which);
        source->found_void_m = void_m;
        extremes = hg_find_extremes(tile);
    }
    if (!decoding.keeps_blends && hg_may_hold_voids(extremes) &&
        (hg_clear_blends(tile, true) || hg_clear_blends(tile, false)) &&
        is_news(source, HG_FOUND_BLENDS)) {
        hg_warn("%s: it was resampled together with its nodata value; the cells that were blended "
                "with that are taken as holes (--nodata nan keeps them)",
                source->label);
    }
    const bool knows_slopes = !source->lacks_position;
    const float jump_m = knows_slopes && hg_may_hold_voids(extremes) ? hg_find_jumps(tile) : 0;
    if (jump_m > 0 && is_news(source, HG_FOUND_JUMPS)) {
        hg_warn("%s: heights jump by up to %.0f m from one cell to the next; is a part damaged, or "
                "the unit another (--z-unit)?",
                source->label, (double)jump_m);
    }
    if (decoding.seeks_voids && hg_has_stray_zeros(tile, extremes) &&
        is_news(source, HG_FOUND_ZEROS)) {
        hg_warn(
            "%s: many cells are exactly 0, far below the rest; if they are holes, use --nodata 0",
            source->label);
    }
}

bool hg_read_metres(hg_source *source, hg_number_reader read, void *context, hg_rect rect,
                    float *heights_m) {
    const file f = {source, read, context};
    hg_tile tile = {NULL, rect.width, rect.height, hg_source_cell_m(source)};
    tile.heights_m = heights_m;
    const int stand_ins = read_tile(&f, rect, &tile);
    if (stand_ins > 0 && !source->decoding.mask_band && !source->decoding.has_nan_tag) {
        warn_of_holes(source, "such as NaN, -9999 or -32768", "states the value");
    }
    if (stand_ins >= 0 && !source->heightmap.has_sidecar) {
        clear_voids(&f, &tile);
    }
    if (stand_ins >= 0 && source->datum_shift) {
        hg_shift_datum(source->datum_shift, rect, heights_m);
    }
    return stand_ins >= 0;
}
