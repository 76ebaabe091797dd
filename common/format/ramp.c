#include "common/format/ramp.h"

#include "common/base/embedded.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/format/png_read.h"
#include "common/raster/cells.h"

#include <stdlib.h>
#include <string.h>

#define LEAST_CHANGE_SHARE 0.2F
#define LEAST_CHANGE_M 0.1F
enum { SUMMARY_SAMPLES = 20000 };

extern const hg_embedded_file hg_ramp_files[];

const char *const hg_ramp_names[] = {"city", "terrain", "even", "grey", "change", NULL};
const uint8_t hg_water_colour[3] = {74, 134, 168};
const uint8_t hg_still_water_colour[3] = {196, 204, 204};
const uint8_t hg_unmeasured_colour[3] = {128, 126, 122};

typedef struct {
    float position, rgb[3];
} stop;

static void blend_stops(const stop *stops, int count, hg_ramp *ramp) {
    for (int i = 0, next = 0; count > 0 && i < HG_RAMP_SIZE; i++) {
        const float position = (float)i / (HG_RAMP_SIZE - 1);
        while (next < count - 1 && stops[next].position < position) {
            next++;
        }
        const stop *from = &stops[hg_max(next - 1, 0)];
        const stop *to = &stops[next];
        const float share =
            next > 0 ? (position - from->position) / (to->position - from->position) : 0;
        for (int channel = 0; channel < 3; channel++) {
            ramp->colours[i][channel] =
                (uint8_t)lroundf(hg_mixf(from->rgb[channel], to->rgb[channel], share));
        }
    }
}

/// Lines are "position red green blue", "knee position", "centred" or a comment.
static void parse_built_in(const char *text, hg_ramp *ramp) {
    stop *stops = NULL;
    int count = 0;
    for (const char *line = text; *line; line = strchr(line, '\n') + 1) {
        if (hg_starts_with(line, "knee ")) {
            ramp->knee = strtof(line + strlen("knee "), NULL);
        } else if (hg_starts_with(line, "centred")) {
            ramp->is_centred = true;
        } else if (*line != '#') {
            char *next = NULL;
            stop parsed = {.position = strtof(line, &next)};
            for (int channel = 0; channel < 3; channel++) {
                parsed.rgb[channel] = strtof(next, &next);
            }
            HG_APPEND(stops, count, parsed);
        }
    }
    blend_stops(stops, count, ramp);
    free(stops);
}

static bool load_png(const char *path, hg_ramp *ramp, hg_error *error) {
    hg_png_image image;
    if (!hg_png_read_rgba(path, &image, error)) {
        return false;
    }
    // A strip that is a few pixels thick is read along its first row, and a column bottom up.
    const bool is_column = image.width == 1;
    const int count = is_column ? image.height : image.width;
    const bool ok =
        is_column || image.height == 1 || image.width >= 4 * image.height ||
        HG_FAIL(error, "%s: a ramp is n x 1 pixels, not %d x %d", path, image.width, image.height);
    stop *stops = hg_alloc((size_t)count, sizeof *stops);
    for (int i = 0; i < count; i++) {
        const uint8_t *rgba = image.rgba + 4 * (size_t)(is_column ? count - 1 - i : i);
        stops[i] = (stop){(float)i / (float)hg_max(count - 1, 1), {rgba[0], rgba[1], rgba[2]}};
    }
    blend_stops(stops, count, ramp);
    free(stops);
    hg_png_image_free(&image);
    return ok;
}

bool hg_ramp_load(const char *name, hg_ramp *ramp, hg_error *error) {
    *ramp = (hg_ramp){0};
    if (hg_ends_with(name, ".png")) {
        return load_png(name, ramp, error);
    }
    char *file = hg_format("%s.txt", strcmp(name, "gray") == 0 ? "grey" : name);
    const char *text = hg_embedded_text(hg_ramp_files, file);
    free(file);
    if (!text) {
        return HG_MISUSE(
            error, "'%s' is not a ramp: use city, terrain, even, grey, change or a PNG", name);
    }
    parse_built_in(text, ramp);
    return true;
}

const char *hg_default_ramp_name(const hg_sidecar *sidecar) {
    if (sidecar->height_kind == HG_CHANGE) {
        return "change";
    }
    const bool is_landscape =
        sidecar->height_kind == HG_TERRAIN || sidecar->cell_size_m[0] > 8 ||
        (sidecar->height_kind == HG_SURFACE && sidecar->max_height_m - sidecar->min_height_m > 350);
    return is_landscape ? "terrain" : "city";
}

const char *hg_height_unit(const hg_sidecar *sidecar) {
    if (sidecar->height_kind == HG_CHANGE) {
        return "change in metres";
    }
    return sidecar->height_kind == HG_ABOVE_GROUND ? "metres above ground" : "metres";
}

hg_height_summary hg_summarize_heights(const float *heights_m, size_t count) {
    hg_height_summary summary = {INFINITY, 0, 0, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        summary.min_m = hg_minf(heights_m[i], summary.min_m);
        summary.max_m = hg_maxf(hg_is_measured(heights_m[i]) ? heights_m[i] : NAN, summary.max_m);
    }
    if (summary.min_m > summary.max_m) {
        return (hg_height_summary){0};
    }
    float *picked_m = hg_alloc(SUMMARY_SAMPLES + 1, sizeof *picked_m);
    size_t picked = 0;
    picked_m[picked++] = summary.min_m;
    for (size_t i = 0; i < SUMMARY_SAMPLES; i++) {
        // The golden ratio spreads the picks evenly without falling in step with the rows.
        const float height_m =
            heights_m[(size_t)(fmod((double)i * 0.6180339887, 1) * (double)count)];
        if (hg_is_measured(height_m)) {
            picked_m[picked++] = height_m;
        }
    }
    qsort(picked_m, picked, sizeof *picked_m, hg_compare_floats);
    summary.floor_m = picked_m[picked / 50];
    summary.ceiling_m = picked_m[picked - 1 - picked / 33];
    free(picked_m);
    return summary;
}

/// Most cells do not change, so the reach is at least a share of the largest change. It is a round
/// number, for the legend.
static hg_ramp_span centred_span(hg_height_summary heights) {
    static const float steps[] = {1, 2, 5, 10};
    const float reach_m = hg_maxf(
        hg_maxf(-heights.floor_m, heights.ceiling_m),
        hg_maxf(LEAST_CHANGE_SHARE * hg_maxf(-heights.min_m, heights.max_m), LEAST_CHANGE_M));
    const float decade_m = powf(10, floorf(log10f(reach_m)));
    size_t step = 0;
    while (step < HG_COUNT(steps) - 1 && steps[step] * decade_m < reach_m) {
        step++;
    }
    return (hg_ramp_span){-steps[step] * decade_m, 0, steps[step] * decade_m, 0.5F};
}

hg_ramp_span hg_ramp_span_of(const hg_ramp *ramp, hg_height_summary heights) {
    if (ramp->is_centred) {
        return centred_span(heights);
    }
    const float least_m = 0.01F + 1e-5F * fabsf(heights.max_m);
    if (ramp->knee == 0) {
        const float high_m = hg_maxf(heights.max_m, heights.min_m + least_m);
        return (hg_ramp_span){heights.min_m, (heights.min_m + high_m) / 2, high_m, 0.5F};
    }
    const float body_m = hg_maxf(heights.ceiling_m - heights.floor_m,
                                 hg_maxf(0.12F * (heights.max_m - heights.floor_m), least_m));
    return (hg_ramp_span){heights.floor_m, heights.floor_m + body_m,
                          hg_maxf(heights.max_m, heights.floor_m + body_m / ramp->knee),
                          ramp->knee};
}

float hg_ramp_position(hg_ramp_span span, float height_m) {
    const float body = hg_clampf((height_m - span.low_m) / (span.knee_m - span.low_m), 0, 1);
    const float top = hg_clampf((height_m - span.knee_m) / (span.high_m - span.knee_m), 0, 1);
    return span.knee * body + (1 - span.knee) * top;
}

float hg_ramp_height(hg_ramp_span span, float position) {
    return position < span.knee
               ? hg_mixf(span.low_m, span.knee_m, position / span.knee)
               : hg_mixf(span.knee_m, span.high_m, (position - span.knee) / (1 - span.knee));
}

const uint8_t *hg_ramp_colour(const hg_ramp *ramp, float position) {
    return ramp->colours[lroundf(hg_clampf(position, 0, 1) * (HG_RAMP_SIZE - 1))];
}
