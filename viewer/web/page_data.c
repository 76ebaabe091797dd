#include "viewer/web/page_data.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "viewer/render/shader_source.h"
#include "viewer/scene/view_command.h"
#include "viewer/web/payload.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_DRAPE_BYTES = 256 << 20 };

/// Takes over the text.
static void set_owned_text(json_object *json, const char *name, char *text) {
    hg_json_set_text(json, name, text);
    free(text);
}

static void add_ramp(json_object *ramps, const char *name, const hg_ramp *ramp,
                     const hg_scene *scene) {
    const hg_ramp_span span = hg_ramp_span_of(ramp, scene->heights);
    json_object *json = json_object_new_object();
    hg_json_set_text(json, "name", name);
    hg_json_set_numbers(
        json, "span",
        (double[]){(double)span.low_m, (double)span.knee_m, (double)span.high_m, (double)span.knee},
        4);
    set_owned_text(json, "colours", hg_base64(ramp->colours[0], sizeof ramp->colours));
    json_object_array_add(ramps, json);
}

/// The scene's own comes first.
static json_object *describe_ramps(const hg_scene *scene) {
    json_object *ramps = json_object_new_array();
    add_ramp(ramps, hg_base_name(scene->look.ramp), &scene->ramp, scene);
    for (int i = 0; hg_ramp_names[i]; i++) {
        hg_ramp ramp;
        hg_error ignored;
        if (strcmp(hg_ramp_names[i], scene->look.ramp) != 0 &&
            hg_ramp_load(hg_ramp_names[i], &ramp, &ignored)) {
            add_ramp(ramps, hg_ramp_names[i], &ramp, scene);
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
        json_object *view = json_object_new_object();
        hg_json_set_number(view, "aspect", aspects[i]);
        hg_json_set_numbers(view, "focus", (double[]){focus.x, focus.y, focus.z}, 3);
        hg_json_set_number(view, "heading", camera.heading_deg);
        hg_json_set_number(view, "pitch", camera.pitch_deg);
        hg_json_set_number(view, "distance", camera.focus_m);
        json_object_array_add(views, view);
    }
    return views;
}

static json_object *describe_shaders(void) {
    static const char *const names[] = {"screen.vert", "traits.frag", "soften.frag", "shade.frag",
                                        "pick.frag"};
    json_object *shaders = json_object_new_object();
    for (size_t i = 0; i < HG_COUNT(names); i++) {
        set_owned_text(shaders, names[i], hg_shader_source(names[i]));
    }
    return shaders;
}

static void describe_map(json_object *json, const hg_scene *scene) {
    const hg_field *field = &scene->field;
    const hg_sidecar *sidecar = &field->sidecar;
    hg_json_set_text(json, "title", hg_base_name(scene->path));
    hg_json_set_text(json, "credit", sidecar->credit ? sidecar->credit : "");
    hg_json_set_text(json, "unit",
                     sidecar->height_kind == HG_ABOVE_GROUND ? "metres above ground" : "metres");
    hg_json_set_numbers(json, "size", (double[]){sidecar->width, sidecar->height}, 2);
    hg_json_set_numbers(json, "cell", sidecar->cell_size_m, 2);
    hg_json_set_numbers(json, "bbox", (double[]){HG_BOX_VALUES(sidecar->bbox)}, 4);
    hg_json_set_numbers(json, "range", (double[]){sidecar->min_height_m, sidecar->max_height_m}, 2);
    hg_json_set_number(json, "lowest", (double)scene->heights.min_m);
    hg_json_set_number(json, "decimals", hg_coordinate_decimals(field));
    json_object_object_add(json, "samples",
                           hg_pack_samples(field->samples, sidecar->width, sidecar->height));
    if (field->mask) {
        set_owned_text(json, "mask",
                       hg_pack_bytes(field->mask, hg_at(0, sidecar->height, sidecar->width)));
    }
}

static void describe_look(json_object *json, const hg_scene *scene, const hg_shot *shot) {
    const hg_look *look = &scene->look;
    hg_json_set_numbers(json, "sun", (double[]){look->sun_azimuth_deg, look->sun_altitude_deg}, 2);
    hg_json_set_number(json, "exaggeration", look->exaggeration);
    hg_json_set_number(json, "noise", look->noise);
    hg_json_set_number(json, "fov", shot->fov_deg);
    hg_json_set_number(json, "plinth", hg_scene_plinth_thickness_m(scene));
    hg_json_set_number(json, "haze", hg_scene_haze_m(scene));
    json_object_object_add(json, "showsTrees",
                           json_object_new_boolean(hg_scene_can_show_trees(scene)));
    json_object_object_add(json, "ramps", describe_ramps(scene));
    json_object_object_add(json, "views", describe_views(scene, shot));
}

/// The image goes along as the file that it is, for the browser to decode.
static bool add_drape(json_object *json, const hg_scene *scene, const char *path, hg_error *error) {
    size_t size = 0;
    char *bytes = hg_read_file(path, MAX_DRAPE_BYTES, &size, error);
    if (!bytes) {
        return false;
    }
    const bool is_known = hg_starts_with(bytes, "\x89PNG") || hg_starts_with(bytes, "\xFF\xD8") ||
                          hg_starts_with(bytes, "RIFF") ||
                          HG_FAIL(error, "%s: a drape for --html must be PNG, JPEG or WebP", path);
    float repeats[2];
    hg_scene_drape_repeats(scene, repeats);
    json_object *drape = json_object_new_object();
    set_owned_text(drape, "image", hg_base64((const uint8_t *)bytes, size));
    hg_json_set_numbers(drape, "repeats", (double[]){(double)repeats[0], (double)repeats[1]}, 2);
    hg_json_set_number(drape, "top", hg_scene_drape_top_m(scene));
    json_object_object_add(json, "drape", drape);
    free(bytes);
    return is_known;
}

json_object *hg_page_data(const hg_scene *scene, const hg_shot *shot, hg_error *error) {
    json_object *json = json_object_new_object();
    if (scene->settings.drape && !add_drape(json, scene, scene->settings.drape, error)) {
        json_object_put(json);
        return NULL;
    }
    describe_look(json, scene, shot);
    json_object_object_add(json, "shaders", describe_shaders());
    describe_map(json, scene);
    return json;
}
