#include "prep/write/preview.h"

#include "common/base/memory.h"
#include "common/format/labels.h"
#include "common/format/png_write.h"
#include "common/format/ramp.h"
#include "prep/write/legend.h"

#include <stdlib.h>

enum { MAX_SIDE_PX = 4096 };
#define FLAT_RELIEF 1e-6F
#define SUN_SLOPE 0.9F // rise over run

typedef struct {
    int width, height;
    float *heights_m;
    uint8_t *classes;
    uint8_t *shadows; ///< 255 in full shadow
    float pixel_m[2];
    float relief; ///< steepens a map that is nearly flat
    hg_ramp ramp;
    hg_ramp_span span;
    hg_legend legend;
} picture;

static bool gather(picture *p, const hg_product *product, int stride, hg_error *error) {
    hg_cells *row = hg_cells_create(hg_raster_rows(product->raster, 0, 1), product->raster->bands);
    bool ok = true;
    for (int y = 0; ok && y < p->height; y++, row->rect.y += stride) {
        ok = hg_raster_read(product->raster, row, error);
        for (int x = 0; ok && x < p->width; x++) {
            const size_t i = hg_at(0, x, stride);
            p->heights_m[hg_at(x, y, p->width)] =
                row->marks[i] == HG_OUTSIDE ? NAN : row->heights_m[i];
            p->classes[hg_at(x, y, p->width)] = row->classes[i];
        }
    }
    free(row);
    return ok;
}

/// The sun shines along the diagonals, so one sweep carries the shadow's height down each.
static void cast_shadows(const picture *p) {
    const float drop_m = SUN_SLOPE * hypotf(p->pixel_m[0], p->pixel_m[1]) / p->relief;
    const size_t diagonals = (size_t)p->width + (size_t)p->height;
    float *shadow_m = hg_alloc(diagonals, sizeof *shadow_m);
    hg_set_floats(shadow_m, diagonals, -INFINITY);
    for (int y = 0; y < p->height; y++) {
        for (int x = 0; x < p->width; x++) {
            const size_t i = hg_at(x, y, p->width);
            float *top_m = &shadow_m[x - y + p->height];
            *top_m = hg_maxf(p->heights_m[i], *top_m - drop_m);
            p->shadows[i] = (uint8_t)(255 * hg_smoothstep(0, 2 * drop_m, *top_m - p->heights_m[i]));
        }
    }
    free(shadow_m);
}

static float slope_between(const picture *p, int x, int y, int east, int south) {
    const float here_m = p->heights_m[hg_at(x, y, p->width)];
    float ends_m[2];
    for (int i = 0; i < 2; i++) {
        const int sign = 2 * i - 1;
        const float end_m =
            p->heights_m[hg_at(hg_clamp(x + sign * east, 0, p->width - 1),
                               hg_clamp(y + sign * south, 0, p->height - 1), p->width)];
        ends_m[i] = isnan(end_m) ? here_m : end_m;
    }
    return p->relief * (ends_m[1] - ends_m[0]) / (2 * p->pixel_m[south]);
}

static void shade(const picture *p, int x, int y, uint8_t rgb[3]) {
    static const uint8_t blank[3] = {255, 255, 255};
    static const float shade_tint[3] = {0.60F, 0.64F, 0.74F};
    const size_t i = hg_at(x, y, p->width);
    const uint8_t *colour = blank;
    float sun = 1;
    if (p->classes[i] == HG_CLASS_WATER) {
        colour = p->ramp.is_centred ? hg_still_water_colour : hg_water_colour;
        sun = 1 - (float)p->shadows[i] / 400;
    } else if (p->classes[i] == HG_CLASS_OTHER && p->ramp.is_centred) {
        colour = hg_unmeasured_colour;
    } else if (p->classes[i] != HG_CLASS_NONE) {
        // The ramp is for the ground, and for the heights of roofs.
        const bool has_ramp =
            p->classes[i] == HG_CLASS_GROUND || p->classes[i] == HG_CLASS_BUILDING;
        colour = has_ramp ? hg_ramp_colour(&p->ramp, hg_ramp_position(p->span, p->heights_m[i]))
                          : hg_classes[p->classes[i]].colour;
        const float east = slope_between(p, x, y, 1, 0);
        const float south = slope_between(p, x, y, 0, 1);
        const float facing =
            (1 + (east + south) * 0.7071F / SUN_SLOPE) / sqrtf(1 + east * east + south * south);
        sun = hg_clampf(facing, -0.4F, 1.3F);
        sun = hg_mixf(sun, hg_minf(sun, 0.1F), (float)p->shadows[i] / 255);
    }
    for (int channel = 0; channel < 3; channel++) {
        rgb[channel] =
            (uint8_t)hg_minf((float)colour[channel] * hg_mixf(shade_tint[channel], 1, sun), 255);
    }
}

static bool picture_rows(const void *context, int first, int count, uint8_t *rows,
                         hg_error *error) {
    (void)error;
    const picture *p = context;
    for (int y = 0; y < count; y++) {
        for (int x = 0; x < p->width; x++) {
            shade(p, x, first + y, rows + 3 * hg_at(x, y, p->width));
        }
    }
    hg_copy_overlap(p->legend.rgb, p->legend.rect, rows, (hg_rect){0, first, p->width, count}, 3);
    return true;
}

bool hg_write_preview(hg_staged_file *file, const hg_product *product, hg_error *error) {
    const hg_sidecar *sidecar = &product->sidecar;
    const int stride = hg_ceil_div(hg_max(sidecar->width, sidecar->height), MAX_SIDE_PX);
    picture p = {.width = hg_ceil_div(sidecar->width, stride),
                 .height = hg_ceil_div(sidecar->height, stride),
                 .pixel_m = {(float)(sidecar->cell_size_m[0] * stride),
                             (float)(sidecar->cell_size_m[1] * stride)}};
    const size_t pixels = hg_at(0, p.height, p.width);
    p.heights_m = hg_alloc(pixels, sizeof *p.heights_m);
    p.classes = hg_alloc(pixels, 1);
    p.shadows = hg_alloc(pixels, 1);
    bool ok = gather(&p, product, stride, error) &&
              hg_ramp_load(hg_default_ramp_name(sidecar), &p.ramp, error);
    if (ok) {
        p.span = hg_ramp_span_of(&p.ramp, hg_summarize_heights(p.heights_m, pixels));
        const float span_m = p.span.high_m - p.span.low_m;
        p.relief = hg_clampf(20 * p.pixel_m[0] / span_m, 1, 5);
        if (p.ramp.is_centred) { // a change has no shape to light, and its colours are to be read
            p.relief = FLAT_RELIEF;
            p.legend = hg_draw_legend(&p.ramp, p.span, p.width, p.height);
        }
        cast_shadows(&p);
        const hg_png_source source = {p.width,
                                      p.height,
                                      HG_PNG_RGB8,
                                      .keyword = HG_PREVIEW_KEYWORD,
                                      .text = sidecar->job_id,
                                      .rows = picture_rows,
                                      .context = &p};
        ok = hg_png_write(file, &source, error);
    }
    free(p.heights_m);
    free(p.classes);
    free(p.shadows);
    free(p.legend.rgb);
    return ok;
}
