#include "prep/source/geo/datum.h"

#include "common/base/memory.h"

#include <stdlib.h>

/// Without "ballpark" steps, which leave heights as they are.
static PJ *find_operation(PJ_CONTEXT *context, const hg_vertical *from, const hg_vertical *to) {
    PJ *source = proj_create(context, from->wkt);
    PJ *target = proj_create(context, to->wkt);
    const char *const options[] = {"ALLOW_BALLPARK=NO", NULL};
    PJ *found = source && target
                    ? proj_create_crs_to_crs_from_pj(context, source, target, NULL, options)
                    : NULL;
    PJ *operation = found ? proj_normalize_for_visualization(context, found) : NULL;
    proj_destroy(found);
    proj_destroy(target);
    proj_destroy(source);
    return operation;
}

void hg_datum_converter_free(hg_datum_converter *converter) {
    proj_destroy(converter->operation);
    proj_context_destroy(converter->context);
}

hg_datum_shift *hg_find_datum_shift(hg_datum_converter *converter, const hg_vertical *from,
                                    const hg_vertical *to, const double affine[6], int width,
                                    int height) {
    if (converter->from != from || converter->to != to) {
        hg_datum_converter_free(converter);
        PJ_CONTEXT *context = proj_context_create();
        proj_log_level(context, PJ_LOG_NONE);
        proj_context_set_enable_network(context, false);
        *converter = (hg_datum_converter){from, to, context, find_operation(context, from, to)};
    }
    PJ *operation = converter->operation;
    hg_datum_shift *shift = hg_alloc(1, sizeof *shift);
    *shift = (hg_datum_shift){width, height};
    bool ok = operation != NULL;
    for (int i = 0; ok && i < HG_SHIFT_SIDE * HG_SHIFT_SIDE; i++) {
        const int across = i % HG_SHIFT_SIDE;
        const int down = i / HG_SHIFT_SIDE;
        const double x = width * (double)across / (HG_SHIFT_SIDE - 1);
        const double y = height * (double)down / (HG_SHIFT_SIDE - 1);
        const PJ_COORD point = proj_coord(affine[0] + x * affine[1] + y * affine[2],
                                          affine[3] + x * affine[4] + y * affine[5], 0, HUGE_VAL);
        const double offset = proj_trans(operation, PJ_FWD, point).xyz.z;
        ok = isfinite(offset);
        shift->offsets_m[down][across] =
            ok ? (float)(offset * (to->unit_m != 0 ? to->unit_m : 1)) : 0;
    }
    if (!ok) {
        free(shift);
    }
    return ok ? shift : NULL;
}

void hg_shift_datum(const hg_datum_shift *shift, hg_rect rect, float *heights_m) {
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const double down = (y + 0.5) * (HG_SHIFT_SIDE - 1) / shift->height;
        const float *north_m = shift->offsets_m[(int)down];
        const float *south_m = shift->offsets_m[(int)down + 1];
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const double across = (x + 0.5) * (HG_SHIFT_SIDE - 1) / shift->width;
            const int west = (int)across;
            const float share = (float)(across - west);
            heights_m[hg_rect_at(rect, x, y)] += hg_mixf(
                hg_mixf(north_m[west], north_m[west + 1], share),
                hg_mixf(south_m[west], south_m[west + 1], share), (float)(down - floor(down)));
        }
    }
}
