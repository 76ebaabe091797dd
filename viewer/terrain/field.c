#include "viewer/terrain/field.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>

void hg_field_free(hg_field *field) {
    hg_sidecar_free(&field->sidecar);
    free(field->samples);
    free(field->mask);
    *field = (hg_field){0};
}

HG_VECTORIZED void hg_field_extremes(const hg_field *field, int extremes[2]) {
    uint16_t lowest = UINT16_MAX;
    uint16_t highest = 0;
    const uint16_t *samples = field->samples;
    for (size_t i = 0; i < hg_at(0, field->sidecar.height, field->sidecar.width); i++) {
        lowest = samples[i] < lowest ? samples[i] : lowest;
        highest = samples[i] > highest ? samples[i] : highest;
    }
    extremes[0] = lowest;
    extremes[1] = highest;
}

double hg_field_height_m(const hg_field *field, double x_m, double y_m) {
    const hg_sidecar *sidecar = &field->sidecar;
    const double x = hg_clampd(x_m / sidecar->cell_size_m[0] - 0.5, 0, sidecar->width - 1);
    const double y =
        hg_clampd(sidecar->height - y_m / sidecar->cell_size_m[1] - 0.5, 0, sidecar->height - 1);
    const int west = (int)x;
    const int east = hg_min(west + 1, sidecar->width - 1);
    const uint16_t *north = field->samples + hg_at(0, (int)y, sidecar->width);
    const uint16_t *south =
        field->samples + hg_at(0, hg_min((int)y + 1, sidecar->height - 1), sidecar->width);
    const double upper = north[west] + (x - west) * (north[east] - north[west]);
    const double lower = south[west] + (x - west) * (south[east] - south[west]);
    return hg_field_metres(field, upper + (y - floor(y)) * (lower - upper));
}

int hg_field_mask_at(const hg_field *field, double x_m, double y_m) {
    const hg_sidecar *sidecar = &field->sidecar;
    const double x = x_m / sidecar->cell_size_m[0];
    const double y = sidecar->height - y_m / sidecar->cell_size_m[1];
    if (!(x >= 0 && y >= 0 && x <= sidecar->width && y <= sidecar->height)) {
        return HG_MASK_OUTSIDE;
    }
    return field->mask ? field->mask[hg_at(hg_min((int)x, sidecar->width - 1),
                                           hg_min((int)y, sidecar->height - 1), sidecar->width)]
                       : HG_MASK_LAND;
}

hg_vector hg_field_from_map(const hg_field *field, hg_vector point, double exaggeration) {
    const hg_box box = field->sidecar.bbox;
    return (hg_vector){(point.x - box.xmin) * hg_field_width_m(field) / (box.xmax - box.xmin),
                       (point.y - box.ymin) * hg_field_depth_m(field) / (box.ymax - box.ymin),
                       point.z * exaggeration};
}

hg_vector hg_field_to_map(const hg_field *field, hg_vector point, double exaggeration) {
    const hg_box box = field->sidecar.bbox;
    return (hg_vector){box.xmin + point.x * (box.xmax - box.xmin) / hg_field_width_m(field),
                       box.ymin + point.y * (box.ymax - box.ymin) / hg_field_depth_m(field),
                       point.z / exaggeration};
}

/// The first old cell under new cell `index`.
static int first_under(int index, int new_count, int old_count) {
    return (int)((int64_t)index * old_count / new_count);
}

static uint16_t mean_inside(const hg_field *field, const int columns[2], const int rows[2]) {
    uint64_t sum = 0;
    uint64_t count = 0;
    for (int y = rows[0]; y < rows[1]; y++) {
        for (int x = columns[0]; x < columns[1]; x++) {
            const size_t i = hg_at(x, y, field->sidecar.width);
            const bool is_inside = !field->mask || field->mask[i] != HG_MASK_OUTSIDE;
            sum += is_inside ? field->samples[i] : 0;
            count += is_inside;
        }
    }
    return (uint16_t)(count ? (sum + count / 2) / count : 0);
}

bool hg_field_reduce(hg_field *field, int max_side) {
    hg_sidecar *sidecar = &field->sidecar;
    const int width = hg_ceil_div(sidecar->width, hg_ceil_div(sidecar->width, max_side));
    const int height = hg_ceil_div(sidecar->height, hg_ceil_div(sidecar->height, max_side));
    if (width == sidecar->width && height == sidecar->height) {
        return false;
    }
    uint16_t *samples = hg_alloc(hg_at(0, height, width), sizeof *samples);
    uint8_t *mask = field->mask ? hg_alloc(hg_at(0, height, width), 1) : NULL;
#pragma omp parallel for
    for (int y = 0; y < height; y++) {
        const int rows[2] = {first_under(y, height, sidecar->height),
                             first_under(y + 1, height, sidecar->height)};
        for (int x = 0; x < width; x++) {
            const int columns[2] = {first_under(x, width, sidecar->width),
                                    first_under(x + 1, width, sidecar->width)};
            const size_t i = hg_at(x, y, width);
            if (mask) {
                mask[i] = field->mask[hg_at(columns[0], rows[0], sidecar->width)];
            }
            samples[i] = mask && mask[i] == HG_MASK_OUTSIDE ? 0 : mean_inside(field, columns, rows);
        }
    }
    sidecar->cell_size_m[0] *= (double)sidecar->width / width;
    sidecar->cell_size_m[1] *= (double)sidecar->height / height;
    sidecar->width = width;
    sidecar->height = height;
    free(field->samples);
    free(field->mask);
    field->samples = samples;
    field->mask = mask;
    return true;
}
