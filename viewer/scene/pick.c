#include "viewer/scene/pick.h"

#define STEP_CELLS 0.1
enum { BISECTIONS = 24, MOST_FETCHES = 4, FETCHED_CELLS = 32 };

static void clip(double origin, double direction, double low, double high, double span[2]) {
    const double safe = direction != 0 ? direction : 1e-30;
    span[0] = fmax(span[0], fmin((low - origin) / safe, (high - origin) / safe));
    span[1] = fmin(span[1], fmax((low - origin) / safe, (high - origin) / safe));
}

static bool is_under(const hg_field *field, double exaggeration, hg_ray ray, double t) {
    const hg_vector point = hg_along(ray.origin, ray.direction, t);
    return point.z <= hg_field_height_m(field, point.x, point.y) * exaggeration;
}

bool hg_pick(const hg_field *field, double exaggeration, hg_ray ray, hg_vector *hit) {
    const hg_sidecar *sidecar = &field->sidecar;
    double span[2] = {0, HUGE_VAL};
    clip(ray.origin.x, ray.direction.x, 0, hg_field_width_m(field), span);
    clip(ray.origin.y, ray.direction.y, 0, hg_field_depth_m(field), span);
    clip(ray.origin.z, ray.direction.z, sidecar->min_height_m * exaggeration - 0.01,
         sidecar->max_height_m * exaggeration + 0.01, span);
    if (!(span[0] < span[1])) {
        return false;
    }
    const double step = STEP_CELLS / fmax(fabs(ray.direction.x) / sidecar->cell_size_m[0],
                                          fabs(ray.direction.y) / sidecar->cell_size_m[1]);
    // An eye under a crown of the model is inside the surveyed tree, and looks out of it.
    const bool is_in_tree =
        span[0] == 0 && hg_field_kind_at(field, ray.origin.x, ray.origin.y) == HG_CLASS_TREE;
    double under = span[0];
    while (is_in_tree && under < span[1] && is_under(field, exaggeration, ray, under)) {
        under += step;
    }
    double above = under = under < span[1] ? under : span[0];
    while (!is_under(field, exaggeration, ray, under)) {
        if (under >= span[1]) {
            return false;
        }
        const hg_vector point = hg_along(ray.origin, ray.direction, under);
        above = under;
        under += fmax(step * (1 << hg_field_level_at(field, point.x, point.y)), 1e-15 * under);
        under = fmin(under, span[1]);
    }
    for (int j = 0; j < BISECTIONS; j++) {
        const double middle = (above + under) / 2;
        *(is_under(field, exaggeration, ray, middle) ? &under : &above) = middle;
    }
    *hit = hg_along(ray.origin, ray.direction, under);
    hit->z = hg_field_height_m(field, hit->x, hit->y) * exaggeration;
    return hg_field_kind_at(field, hit->x, hit->y) != HG_KIND_OUTSIDE;
}

bool hg_pick_exactly(const hg_field *field, double exaggeration, hg_ray ray, hg_vector *hit) {
    bool has_hit = hg_pick(field, exaggeration, ray, hit);
    // On finer cells the ray may end in another tile.
    for (int i = 0;
         has_hit && i < MOST_FETCHES && hg_field_fetch(field, hit->x, hit->y, FETCHED_CELLS); i++) {
        has_hit = hg_pick(field, exaggeration, ray, hit);
    }
    return has_hit;
}
