#include "viewer/scene/floor.h"

enum { WAYS = 12, FURTHEST_CELLS = 80 };

static bool is_open(int kind) {
    return kind == HG_CLASS_TREE || kind == HG_CLASS_OTHER;
}

/// From the nearest ground in each direction. Without any, the lowest point in sight has to do.
static double ground_under(const hg_field *field, double x_m, double y_m) {
    const double step_m = field->sidecar.cell_size_m[0];
    double sum_m = 0, weights = 0, lowest_m = HUGE_VAL;
    for (int way = 0; way < WAYS; way++) {
        const double east = step_m * cos(2 * HG_PI * way / WAYS),
                     north = step_m * sin(2 * HG_PI * way / WAYS);
        for (int i = 1; i < FURTHEST_CELLS; i++) {
            const double height_m = hg_field_height_m(field, x_m + i * east, y_m + i * north);
            lowest_m = fmin(lowest_m, height_m);
            // One cell further in, nothing of the tree is blended into the height.
            if (hg_field_kind_at(field, x_m + (i - 1) * east, y_m + (i - 1) * north) ==
                    HG_CLASS_GROUND &&
                hg_field_kind_at(field, x_m + (i + 1) * east, y_m + (i + 1) * north) ==
                    HG_CLASS_GROUND) {
                sum_m += height_m / i;
                weights += 1.0 / i;
                break;
            }
        }
    }
    return weights > 0 ? sum_m / weights : lowest_m;
}

double hg_floor_m(const hg_scene *scene, double x_m, double y_m) {
    const hg_field *field = &scene->field;
    const double height_m = hg_field_height_m(field, x_m, y_m);
    if (hg_scene_shows_model(scene) && field->sidecar.height_kind == HG_ABOVE_GROUND &&
        hg_field_kind_at(field, x_m, y_m) == HG_CLASS_BRIDGE &&
        height_m < (double)HG_LOW_BRIDGE_M) {
        return fmin(height_m / 2, (double)HG_ARCH_M); // near the arch that it becomes
    }
    bool is_near_open = false;
    for (int i = 0; i < 4 && hg_scene_shows_model(scene); i++) { // the cells that the height blends
        is_near_open |= is_open(
            hg_field_kind_at(field, x_m + (i % 2 ? 0.5 : -0.5) * field->sidecar.cell_size_m[0],
                             y_m + (i < 2 ? 0.5 : -0.5) * field->sidecar.cell_size_m[1]));
    }
    if (!is_near_open || hg_field_kind_at(field, x_m, y_m) == HG_CLASS_BUILDING) {
        return height_m;
    }
    return fmin(height_m,
                field->sidecar.height_kind == HG_ABOVE_GROUND ? 0 : ground_under(field, x_m, y_m));
}
