#include "viewer/web/page_data.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/format/labels.h"
#include "viewer/render/shader_source.h"
#include "viewer/scene/view_command.h"
#include "viewer/terrain/coarser.h"
#include "viewer/web/payload.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_DRAPE_BYTES = 256 << 20 };

static json_object *describe_ramp(const char *name, const hg_ramp *ramp, const hg_scene *scene) {
    const hg_ramp_span span = hg_ramp_span_of(ramp, scene->heights);
    const double stops[] = {(double)span.low_m, (double)span.knee_m, (double)span.high_m,
                            (double)span.knee};
    return HG_JSON({"name", hg_json_text(name)}, {"span", hg_json_numbers(stops, 4)},
                   {"isCity", json_object_new_boolean(strcmp(name, "city") == 0)},
                   {"colours", hg_base64(ramp->colours[0], sizeof ramp->colours)});
}

/// The scene's own comes first.
static json_object *describe_ramps(const hg_scene *scene) {
    json_object *ramps =
        HG_JSON_LIST(describe_ramp(hg_base_name(scene->look.ramp), &scene->ramp, scene));
    if (scene->has_photo) {
        json_object *photo = HG_JSON_ADD(describe_ramp(scene->look.ramp, &scene->ramp, scene),
                                         {"name", hg_json_text("photo")},
                                         {"hasPhoto", json_object_new_boolean(true)});
        json_object *own = json_object_get(json_object_array_get_idx(ramps, 0));
        json_object_array_put_idx(ramps, 0, scene->hides_photo ? own : photo);
        json_object_array_add(ramps, scene->hides_photo ? photo : own);
    }
    for (int i = 0; hg_ramp_names[i]; i++) {
        hg_ramp ramp;
        hg_error ignored;
        if (strcmp(hg_ramp_names[i], scene->look.ramp) != 0 &&
            hg_ramp_load(hg_ramp_names[i], &ramp, &ignored)) {
            json_object_array_add(ramps, describe_ramp(hg_ramp_names[i], &ramp, scene));
        }
    }
    return ramps;
}

/// The first view for screens of several shapes, from a phone to a wide monitor.
static json_object *describe_views(const hg_scene *scene, const hg_shot *shot) {
    static const double aspects[] = {0.4, 0.46, 0.55, 0.7, 0.85, 1, 1.2, 1.4, 1.6, 1.77, 2};
    json_object *views = json_object_new_array();
    for (size_t i = 0; i < HG_COUNT(aspects); i++) {
        hg_camera camera = hg_first_camera(scene, shot, aspects[i], false);
        const hg_vector focus =
            hg_field_to_map(&scene->field, hg_camera_focus(&camera), scene->look.exaggeration);
        if (shot->is_top) {
            camera.focus_m = camera.top_view_m / 2 / tan(hg_radians(camera.fov_deg) / 2);
        }
        json_object *view =
            HG_JSON({"aspect", hg_json_number(aspects[i])},
                    {"focus", hg_json_numbers((double[]){focus.x, focus.y, focus.z}, 3)},
                    {"heading", hg_json_number(camera.heading_deg)},
                    {"pitch", hg_json_number(camera.pitch_deg)},
                    {"distance", hg_json_number(camera.focus_m)});
        json_object_array_add(views, view);
    }
    return views;
}

static json_object *describe_shaders(void) {
    static const char *const names[] = {"screen.vert", "shade.frag", "pick.frag"};
    json_object *shaders = json_object_new_object();
    for (size_t i = 0; i < HG_COUNT(names); i++) {
        char *source = hg_shader_source(names[i]);
        HG_JSON_ADD(shaders, {names[i], hg_json_text(source)});
        free(source);
    }
    return shaders;
}

static json_object *add_map(json_object *json, const hg_scene *scene) {
    const hg_field *field = &scene->field;
    const hg_sidecar *sidecar = &field->sidecar;
    return HG_JSON_ADD(
        json, {"title", hg_json_text(scene->title)},
        {"credit", hg_json_text(sidecar->credit ? sidecar->credit : "")},
        {"unit", hg_json_text(hg_height_unit(sidecar))},
        {"isChange", json_object_new_boolean(sidecar->height_kind == HG_CHANGE)},
        {"isAboveGround", json_object_new_boolean(sidecar->height_kind == HG_ABOVE_GROUND)},
        {"size", hg_json_numbers((double[]){sidecar->width, sidecar->height}, 2)},
        {"cell", hg_json_numbers(sidecar->cell_size_m, 2)},
        {"bbox", hg_json_numbers((double[]){HG_BOX_VALUES(sidecar->bbox)}, 4)},
        {"range", hg_json_numbers((double[]){sidecar->min_height_m, sidecar->max_height_m}, 2)},
        {"lowest", hg_json_number((double)scene->heights.min_m)},
        {"decimals", hg_json_number(hg_coordinate_decimals(field))});
}

static json_object *describe_cells(const hg_field *field) {
    const hg_sidecar *map = &field->sidecar;
    const size_t count = hg_at(0, map->height, map->width);
    uint16_t *samples = hg_alloc(count, sizeof *samples);
    uint8_t *kinds = hg_field_kinds(field) != 1U << HG_CLASS_NONE ? hg_alloc(count, 1) : NULL;
    hg_field_copy(field, samples, kinds);
    json_object *cells = HG_JSON({"samples", hg_pack_samples(samples, map->width, map->height)},
                                 {"kinds", kinds ? hg_pack_bytes(kinds, count) : NULL});
    free(kinds);
    free(samples);
    return cells;
}

/// The page has the index, so that it can ask for tiles at once.
static json_object *describe_pyramid(const hg_pyramid *pyramid, const char *address) {
    const hg_sidecar *map = &pyramid->map;
    json_object *codes = json_object_new_array();
    for (hg_class kind = 0; kind < HG_CLASS_COUNT; kind++) {
        json_object_array_add(codes, hg_json_number(hg_classes[kind].code));
    }
    return HG_JSON(
        {"address", hg_json_text(address)}, {"levels", hg_json_number(pyramid->levels)},
        {"range", hg_json_numbers((double[]){map->min_height_m, map->max_height_m}, 2)},
        {"codes", codes},
        {"exists", hg_pack_bytes(pyramid->exists[0], hg_rect_cells(hg_level_tiles(pyramid, 0)))});
}

/// The image goes along as the file that it is, for the browser to decode.
static json_object *describe_drape(const hg_scene *scene, hg_error *error) {
    const char *path = scene->settings.drape;
    size_t size = 0;
    char *bytes = hg_read_file(path, MAX_DRAPE_BYTES, &size, error);
    if (!bytes) {
        return NULL;
    }
    const bool is_known = hg_starts_with(bytes, "\x89PNG") || hg_starts_with(bytes, "\xFF\xD8") ||
                          hg_starts_with(bytes, "RIFF") ||
                          HG_FAIL(error, "%s: a drape for --html must be PNG, JPEG or WebP", path);
    double repeats[2];
    hg_scene_drape_repeats(scene, repeats);
    json_object *drape = is_known ? HG_JSON({"image", hg_base64((const uint8_t *)bytes, size)},
                                            {"repeats", hg_json_numbers(repeats, 2)},
                                            {"top", hg_json_number(hg_scene_drape_top_m(scene))})
                                  : NULL;
    free(bytes);
    return drape;
}

static json_object *describe_photo(const hg_scene *scene, hg_error *error) {
    char *path = hg_scene_photo_path(scene);
    size_t size = 0;
    char *bytes = hg_read_file(path, MAX_DRAPE_BYTES, &size, error);
    json_object *photo = bytes ? hg_base64((const uint8_t *)bytes, size) : NULL;
    free(bytes);
    free(path);
    return photo;
}

json_object *hg_page_data(const hg_scene *scene, const hg_shot *shot, const char *address,
                          hg_error *error) {
    json_object *drape = scene->settings.drape ? describe_drape(scene, error) : NULL;
    if (scene->settings.drape && !drape) {
        return NULL;
    }
    const bool holds_photo = scene->has_photo && !address;
    json_object *photo = holds_photo ? describe_photo(scene, error) : NULL;
    if (holds_photo && !photo) {
        return NULL;
    }
    const hg_look *look = &scene->look;
    json_object *pyramid = address ? describe_pyramid(&scene->field.pyramid, address) : NULL;
    json_object *json = HG_JSON(
        {"drape", drape}, {"photo", photo}, {"hasPhoto", json_object_new_boolean(scene->has_photo)},
        {"style", hg_json_text(hg_style_names[look->style])},
        {"hasModel", json_object_new_boolean(hg_scene_has_model(scene))},
        {"sun", hg_json_numbers((double[]){look->sun_azimuth_deg, look->sun_altitude_deg}, 2)},
        {"exaggeration", hg_json_number(look->exaggeration)},
        {"noise", hg_json_number(look->noise)}, {"fov", hg_json_number(shot->fov_deg)},
        {"plinth", hg_json_number(hg_scene_plinth_thickness_m(scene))},
        {"haze", hg_json_number(hg_scene_haze_m(scene))},
        {"showsCity", json_object_new_boolean(hg_scene_can_show_city(scene))},
        {"guessesTrees", json_object_new_boolean(hg_can_guess_trees(&scene->field))},
        {pyramid ? "pyramid" : "cells", pyramid ? pyramid : describe_cells(&scene->field)},
        {"ramps", describe_ramps(scene)}, {"views", describe_views(scene, shot)},
        {"shaders", describe_shaders()});
    return add_map(json, scene);
}
