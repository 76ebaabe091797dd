#include "viewer/scene/shadows.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#define MAX_CELLS 40e6
enum { LINES_AT_ONCE = 256 };

/// Steps run along the axis that is nearest to the sun's direction, and lines across the other.
typedef struct {
    const uint16_t *heights;
    uint16_t *shadows;
    int steps, across;
    ptrdiff_t height_step, height_across, shadow_step, shadow_across;
    double drift; ///< of a line, in cells a step
    float drop;   ///< of a shadow, in samples a step
} sweep;

/// Writes the cells between the lines `first` to `first + LINES_AT_ONCE`.
static void sweep_lines(const sweep *s, int first) {
    float tops[LINES_AT_ONCE + 1] = {0};
    for (int step = 0; step < s->steps; step++) {
        const double shift = step * s->drift;
        const int start = first + (int)floor(shift); // line i lies `share` past cell start + i
        const float share = (float)(shift - floor(shift));
        const uint16_t *heights = s->heights + step * s->height_step;
        uint16_t *shadows = s->shadows + step * s->shadow_step;
        const int from = hg_max(0, -1 - start);
        const int to = hg_min(LINES_AT_ONCE, s->across - 1 - start);
        for (int i = from; i < to; i++) {
            const float top = hg_mixf(tops[i + 1], tops[i], share) - s->drop;
            shadows[(start + i + 1) * s->shadow_across] = (uint16_t)hg_maxf(top, 0);
        }
        for (int i = from; i <= to; i++) {
            const float height =
                hg_mixf(heights[hg_max(start + i, 0) * s->height_across],
                        heights[hg_min(start + i + 1, s->across - 1) * s->height_across], share);
            tops[i] = hg_maxf(height, tops[i] - s->drop);
        }
    }
}

hg_shadow_map hg_cast_shadows(const hg_field *field, const hg_look *look) {
    const hg_sidecar *sidecar = &field->sidecar;
    const int stride = (int)ceil(sqrt((double)sidecar->width * sidecar->height / MAX_CELLS));
    hg_shadow_map map = {hg_ceil_div(sidecar->width, stride), hg_ceil_div(sidecar->height, stride),
                         stride, NULL};
    map.samples = hg_alloc(hg_at(0, map.height, map.width), sizeof *map.samples);

    // The way that the light goes, in cells a metre: east and south.
    const double azimuth = hg_radians(look->sun_azimuth_deg);
    const double way[2] = {-sin(azimuth) / (sidecar->cell_size_m[0] * stride),
                           cos(azimuth) / (sidecar->cell_size_m[1] * stride)};
    const int axis = fabs(way[1]) >= fabs(way[0]);
    const int sizes[2] = {map.width, map.height};
    const ptrdiff_t height_strides[2] = {stride, (ptrdiff_t)stride * sidecar->width};
    const ptrdiff_t shadow_strides[2] = {1, map.width};
    const int sign = way[axis] > 0 ? 1 : -1;
    const int first_step = sign > 0 ? 0 : sizes[axis] - 1;
    const double drop_m = tan(hg_radians(fmin(look->sun_altitude_deg, 89.99))) / fabs(way[axis]);
    const double top_m = fmax(hg_field_range_m(field) * look->exaggeration, 1e-9);
    const sweep s = {.heights = field->samples + first_step * height_strides[axis],
                     .shadows = map.samples + first_step * shadow_strides[axis],
                     .steps = sizes[axis],
                     .across = sizes[!axis],
                     .height_step = sign * height_strides[axis],
                     .height_across = height_strides[!axis],
                     .shadow_step = sign * shadow_strides[axis],
                     .shadow_across = shadow_strides[!axis],
                     .drift = way[!axis] / fabs(way[axis]),
                     .drop = (float)fmin(drop_m / top_m * UINT16_MAX, UINT16_MAX)};
    const int first = -1 - (int)ceil(fmax(s.drift, 0) * s.steps);
    const int last = s.across + (int)ceil(fmax(-s.drift, 0) * s.steps);
#pragma omp parallel for schedule(dynamic)
    for (int line = first; line < last; line += LINES_AT_ONCE) {
        sweep_lines(&s, line);
    }
    return map;
}
