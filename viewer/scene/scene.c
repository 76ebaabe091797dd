#include "viewer/scene/scene.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "viewer/terrain/coarser.h"
#include "viewer/terrain/summary.h"

#include <stdlib.h>

#define COARSEST_MODEL_M 2.01
enum { WHOLE_SURVEY_TILES = 128, WHOLE_MODEL_TILES = 12 };

static char *title_of(const hg_scene *scene) {
    const char *folder = scene->field.pyramid.folder;
    char *real = folder ? realpath(folder, NULL) : NULL; // it may be "."
    char *title = hg_copy_text(hg_base_name(real ? real : scene->path));
    free(real);
    return title;
}

static void open_photo(hg_scene *scene) {
    const hg_field *field = &scene->field;
    scene->has_photo = field->pyramid.photo_scale > 0 && !scene->settings.drape;
    scene->hides_photo = scene->settings.look.ramp != NULL;
    if (!field->pyramid.folder && field->sidecar.photo && !scene->settings.drape) {
        char *path = hg_scene_photo_path(scene);
        hg_error error;
        scene->has_photo = hg_load_photo(path, field->sidecar.heights_id, &scene->drape, &error);
        if (!scene->has_photo) {
            hg_warn("%s; going on without the photo", error.message);
        }
        free(path);
    }
}

static void choose_style(hg_scene *scene) {
    const hg_kinds kinds = hg_field_kinds(&scene->field);
    const hg_kinds of_any_map = 1U << HG_CLASS_WATER | 1U << HG_KIND_OUTSIDE;
    hg_look *look = &scene->look;
    scene->has_classes = kinds & ~of_any_map && !(kinds & 1U << HG_CLASS_NONE);
    if (!look->has_style) {
        const bool suits = scene->has_classes && !scene->settings.overrides.is_exact &&
                           hg_traces_rays(look->renderer) &&
                           scene->field.sidecar.height_kind != HG_CHANGE;
        look->style = suits ? HG_MODEL : HG_SURVEY;
    }
}

char *hg_scene_photo_path(const hg_scene *scene) {
    char *folder = hg_folder_of(scene->path);
    char *path = hg_format("%s/%s", folder, scene->field.sidecar.photo);
    free(folder);
    return path;
}

bool hg_scene_open(hg_scene_settings settings, hg_scene *scene, hg_error *error) {
    *scene = (hg_scene){
        .path = hg_copy_text(settings.path), .settings = settings, .look = settings.look};
    scene->settings.path = scene->path;
    bool ok = hg_load_field(settings.path, &settings.overrides, &scene->field, error) &&
              (!settings.drape || hg_load_drape(settings.drape, &scene->drape, error));
    if (ok) {
        choose_style(scene);
        open_photo(scene);
        if (!settings.overrides.is_exact && !settings.overrides.is_for_page) {
            hg_add_coarser_levels(&scene->field, hg_scene_whole_tiles(scene));
        }
        scene->title = title_of(scene);
        scene->heights = hg_summarize_field(&scene->field);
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
    free(scene->title);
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

void hg_scene_fit_textures(hg_scene *scene, int max_side, int most_tiles) {
    const bool is_exact = scene->settings.overrides.is_exact;
    if (hg_add_coarser_levels(&scene->field,
                              is_exact ? most_tiles
                                       : hg_min(most_tiles, hg_scene_whole_tiles(scene))) &&
        is_exact) {
        hg_warn("%s: %d x %d cells is past the texture limit of %d; what is far away is reduced",
                scene->path, scene->field.sidecar.width, scene->field.sidecar.height, max_side);
    }
    if (hg_reduce_drape(&scene->drape, max_side)) {
        hg_warn("the drape is past the texture limit of %d; showing it reduced", max_side);
    }
}

double hg_scene_plinth_thickness_m(const hg_scene *scene) {
    const hg_field *field = &scene->field;
    const bool sinks_water = field->sidecar.height_kind == HG_ABOVE_GROUND; // in the model
    return fmax(0.02 * sqrt(hg_field_width_m(field) * hg_field_depth_m(field)),
                sinks_water ? 1.2 * (double)HG_SINK_M * scene->look.exaggeration : 0);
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

bool hg_scene_has_model(const hg_scene *scene) {
    const hg_sidecar *map = &scene->field.sidecar;
    return scene->has_classes &&
           (map->height_kind == HG_ABOVE_GROUND || map->height_kind == HG_SURFACE) &&
           fmax(map->cell_size_m[0], map->cell_size_m[1]) <= COARSEST_MODEL_M;
}

bool hg_scene_shows_photo(const hg_scene *scene) {
    return scene->has_photo && !scene->hides_photo;
}

int hg_scene_whole_tiles(const hg_scene *scene) {
    return hg_scene_shows_model(scene) ? WHOLE_MODEL_TILES : WHOLE_SURVEY_TILES;
}

bool hg_scene_guesses_trees(const hg_scene *scene) {
    return hg_field_kinds(&scene->field) & 1U << HG_CLASS_NONE && hg_can_guess_trees(&scene->field);
}

bool hg_scene_can_show_city(const hg_scene *scene) {
    return hg_can_guess_trees(&scene->field) ||
           hg_field_kinds(&scene->field) & (1U << HG_CLASS_BUILDING | 1U << HG_CLASS_TREE);
}

double hg_scene_drape_top_m(const hg_scene *scene) {
    const bool is_ground_texture =
        scene->look.drape_repeat_m > 0 && scene->field.sidecar.height_kind == HG_ABOVE_GROUND;
    return is_ground_texture ? 1 : HG_MAX_HEIGHT_M;
}

bool hg_scene_drape_hides_ramp(const hg_scene *scene) {
    const hg_drape *drape = &scene->drape;
    bool hides = scene->settings.drape && hg_scene_drape_top_m(scene) == HG_MAX_HEIGHT_M;
    for (size_t i = 0; hides && i < hg_at(0, drape->height, drape->width); i++) {
        hides = drape->rgba[4 * i + 3] == UINT8_MAX;
    }
    return hides;
}

void hg_scene_drape_repeats(const hg_scene *scene, double repeats[2]) {
    const double width_m = scene->look.drape_repeat_m;
    const bool is_repeated = width_m > 0 && scene->drape.rgba;
    repeats[0] = is_repeated ? hg_field_width_m(&scene->field) / width_m : 1;
    repeats[1] = is_repeated ? hg_field_depth_m(&scene->field) * scene->drape.width /
                                   (width_m * scene->drape.height)
                             : 1;
}

double hg_scene_haze_m(const hg_scene *scene) {
    return 3000 + 5 * hg_field_side_m(&scene->field);
}
