#include "prep/source/sample.h"

#include "common/base/memory.h"
#include "prep/source/decode.h"

#include <gdal.h>
#include <limits.h>
#include <stdlib.h>

enum { PATCHES = 3, PATCH_SIDE = 32, STRIDE = 4 }; ///< along each axis
enum { SIDE = PATCHES * PATCH_SIDE, POINTS = SIDE * SIDE, CACHE_BYTES = 32 << 20 };
enum { MOST_CODES = 16, LARGEST_CODE = 255 };
#define SAME_GROUND_M 0.3F
#define STANDING_M 1.5F
#define LEAST_GROUND_SHARE 0.05
#define LEAST_STANDING_SHARE 0.01
#define STRAY_SHARE 0.05 // of what stands above, this much may lie below

/// The middle of the cell of point `i`, along an axis of that many cells.
static double place_of(int i, int cells) {
    const double share = cells / (double)PATCHES;
    const double step = fmin(STRIDE, share / PATCH_SIDE);
    const int patch = i / PATCH_SIDE;
    return floor((patch + 0.5) * share + (i % PATCH_SIDE - PATCH_SIDE / 2.0) * step) + 0.5;
}

/// The heights of `source` at the points of `layout`, or NaN. The caller frees them.
static float *sample(hg_source *source, hg_source *layout, bool is_quiet) {
    // A failure shows again if the job needs the file.
    const bool was_needed = source->is_needed;
    source->is_needed = true;
    source->findings = is_quiet ? UINT_MAX : 0;
    hg_cache *cache = hg_tile_cache_create(CACHE_BYTES);
    hg_raster *raster = hg_decode(source, source->box, (hg_lattice){0},
                                  (hg_rect){0, 0, source->width, source->height}, cache);
    float *heights_m = hg_alloc(POINTS, sizeof *heights_m);
    hg_set_floats(heights_m, POINTS, NAN);
    double inverse[6];
    hg_error ignored;
    bool ok = GDALInvGeoTransform(source->affine, inverse);
    for (int i = 0; ok && i < POINTS; i++) {
        double x = 0;
        double y = 0;
        GDALApplyGeoTransform(layout->affine, place_of(i % SIDE, layout->width),
                              place_of(i / SIDE, layout->height), &x, &y);
        GDALApplyGeoTransform(inverse, x, y, &x, &y);
        const hg_rect cell = {(int)floor(hg_clampd(x, -1, source->width)),
                              (int)floor(hg_clampd(y, -1, source->height)), 1, 1};
        ok = hg_read_heights(raster, cell, &heights_m[i], &ignored);
    }
    hg_raster_release(raster);
    hg_cache_destroy(cache);
    source->is_needed = was_needed;
    source->findings = is_quiet ? 0 : source->findings;
    return heights_m;
}

bool hg_holds_codes(hg_source *source) {
    float *values = sample(source, source, true);
    bool is_seen[LARGEST_CODE + 1] = {false};
    int count = 0;
    for (int i = 0; i < POINTS && count <= MOST_CODES; i++) {
        const float value = values[i];
        if (value >= 0 && value <= LARGEST_CODE && value == floorf(value)) {
            count += !is_seen[(int)value];
            is_seen[(int)value] = true;
        } else if (hg_is_measured(value)) {
            count = MOST_CODES + 1;
        }
    }
    free(values);
    return count > 0 && count <= MOST_CODES;
}

/// Counts of points where both have a tile.
typedef struct {
    int measured;     ///< by the first
    int shared;       ///< by both; the rest count among these
    int same;         ///< as the two models are on open ground
    int above, below; ///< the first is, by as much as something that stands
} comparison;

static comparison compare(hg_source *a, hg_source *b) {
    float *a_m = sample(a, a, true);
    float *b_m = sample(b, a, true);
    comparison c = {0};
    for (int i = 0; i < POINTS; i++) {
        const float difference_m = a_m[i] - b_m[i];
        c.measured += hg_is_measured(a_m[i]) && b_m[i] != HG_NO_INPUT;
        if (hg_is_measured(difference_m)) {
            c.shared++;
            c.same += fabsf(difference_m) < SAME_GROUND_M;
            c.above += difference_m > STANDING_M;
            c.below += difference_m < -STANDING_M;
        }
    }
    free(a_m);
    free(b_m);
    return c;
}

bool hg_sources_differ(hg_source *a, hg_source *b) {
    const comparison c = compare(a, b);
    return c.shared > STRAY_SHARE * c.measured &&
           c.above + c.below > LEAST_STANDING_SHARE * c.shared;
}

bool hg_sources_agree(hg_source *a, hg_source *b) {
    const comparison c = compare(a, b);
    return c.above + c.below < c.shared / 2;
}

bool hg_is_resurveyed(hg_source *older, hg_source *newer) {
    const comparison c = compare(older, newer);
    return c.shared >= c.measured / 2 && c.above + c.below <= (1 - LEAST_GROUND_SHARE) * c.shared;
}

hg_source *hg_find_upper(hg_source *a, hg_source *b) {
    const comparison c = compare(a, b);
    const int standing = hg_max(c.above, c.below);
    if (c.same <= LEAST_GROUND_SHARE * c.shared || standing <= LEAST_STANDING_SHARE * c.shared ||
        hg_min(c.above, c.below) > STRAY_SHARE * standing) {
        return NULL;
    }
    return c.above > c.below ? a : b;
}

void hg_try_source(hg_source *source) {
    free(sample(source, source, false));
}
