#include "viewer/scene/scene.h"

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "viewer/terrain/maxima.h"

#include <stdlib.h>

enum { SUMMARY_PICKS = 40000 };

static hg_height_summary summarize(const hg_field *field) {
    const size_t count = hg_at(0, field->sidecar.height, field->sidecar.width);
    float *picked_m = hg_alloc(SUMMARY_PICKS, sizeof *picked_m);
    for (size_t i = 0; i < SUMMARY_PICKS; i++) {
        const size_t cell = (size_t)(fmod((double)i * 0.7548776662, 1) * (double)count);
        const bool is_outside = field->mask && field->mask[cell] == HG_MASK_OUTSIDE;
        picked_m[i] = is_outside ? NAN : (float)hg_field_metres(field, field->samples[cell]);
    }
    hg_height_summary summary = hg_summarize_heights(picked_m, SUMMARY_PICKS);
    free(picked_m);
    int extremes[2];
    hg_field_extremes(field, extremes);
    summary.min_m = (float)hg_field_metres(field, extremes[0]);
    summary.max_m = (float)hg_field_metres(field, extremes[1]);
    return summary;
}

bool hg_scene_open(hg_scene_settings settings, hg_scene *scene, hg_error *error) {
    *scene = (hg_scene){
        .path = hg_copy_text(settings.path), .settings = settings, .look = settings.look};
    scene->settings.path = scene->path;
    bool ok = hg_load_field(settings.path, &settings.overrides, &scene->field, error) &&
              (!settings.drape || hg_load_drape(settings.drape, &scene->drape, error));
    if (ok) {
        scene->heights = summarize(&scene->field);
        const char *ramp = settings.look.ramp;
        ok = hg_scene_set_ramp(scene, ramp ? ramp : hg_default_ramp_name(&scene->field.sidecar),
                               error);
    }
    if (!ok) {
        hg_scene_free(scene);
    }
    return ok;
}

void hg_scene_free(hg_scene *scene) {
    free(scene->path);
    hg_field_free(&scene->field);
    free(scene->drape.rgba);
    *scene = (hg_scene){0};
}

bool hg_scene_set_ramp(hg_scene *scene, const char *name, hg_error *error) {
    hg_ramp ramp;
    if (!hg_ramp_load(name, &ramp, error)) {
        return false;
    }
    scene->look.ramp = name;
    scene->ramp = ramp;
    scene->span = hg_ramp_span_of(&ramp, scene->heights);
    return true;
}

void hg_scene_fit_textures(hg_scene *scene, int max_side) {
    const hg_sidecar before = scene->field.sidecar;
    // The pyramid is up to one node wider than the map.
    if (hg_field_reduce(&scene->field, max_side / HG_LARGEST_NODE * HG_LARGEST_NODE - 1)) {
        hg_warn("%s: %d x %d cells is past the texture limit of %d; showing it reduced to %d x %d",
                scene->path, before.width, before.height, max_side, scene->field.sidecar.width,
                scene->field.sidecar.height);
    }
    if (hg_reduce_drape(&scene->drape, max_side)) {
        hg_warn("the drape is past the texture limit of %d; showing it reduced", max_side);
    }
}

double hg_scene_plinth_thickness_m(const hg_scene *scene) {
    return 0.02 * sqrt(hg_field_width_m(&scene->field) * hg_field_depth_m(&scene->field));
}

double hg_scene_plinth_m(const hg_scene *scene) {
    const double lowest_m =
        fmax((double)scene->heights.min_m - scene->field.sidecar.min_height_m, 0);
    return hg_scene_plinth_thickness_m(scene) - lowest_m * scene->look.exaggeration;
}

void hg_scene_box(const hg_scene *scene, hg_vector *low, hg_vector *high) {
    const hg_field *field = &scene->field;
    const double exaggeration = scene->look.exaggeration;
    *low = (hg_vector){0, 0, field->sidecar.min_height_m * exaggeration - hg_scene_plinth_m(scene)};
    *high = (hg_vector){hg_field_width_m(field), hg_field_depth_m(field),
                        (double)scene->heights.max_m * exaggeration};
}

bool hg_scene_can_show_trees(const hg_scene *scene) {
    const hg_sidecar *sidecar = &scene->field.sidecar;
    return sidecar->height_kind != HG_TERRAIN && sidecar->cell_size_m[0] <= 1.01;
}

double hg_scene_drape_top_m(const hg_scene *scene) {
    const bool is_ground_texture =
        scene->look.drape_repeat_m > 0 && scene->field.sidecar.height_kind == HG_ABOVE_GROUND;
    return is_ground_texture ? 1 : HG_MAX_HEIGHT_M;
}

bool hg_scene_drape_hides_ramp(const hg_scene *scene) {
    const hg_drape *drape = &scene->drape;
    bool hides = drape->rgba && hg_scene_drape_top_m(scene) == HG_MAX_HEIGHT_M;
    for (size_t i = 0; hides && i < hg_at(0, drape->height, drape->width); i++) {
        hides = drape->rgba[4 * i + 3] == UINT8_MAX;
    }
    return hides;
}

void hg_scene_drape_repeats(const hg_scene *scene, float repeats[2]) {
    const double width_m = scene->look.drape_repeat_m;
    const bool is_repeated = width_m > 0 && scene->drape.rgba;
    repeats[0] = is_repeated ? (float)(hg_field_width_m(&scene->field) / width_m) : 1;
    repeats[1] = is_repeated ? (float)(hg_field_depth_m(&scene->field) * scene->drape.width /
                                       (width_m * scene->drape.height))
                             : 1;
}

double hg_scene_haze_m(const hg_scene *scene) {
    return 3000 + 5 * hg_field_side_m(&scene->field);
}
