#include "viewer/scene/subject.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "viewer/scene/sun.h"

#include <stdlib.h>
#include <string.h>

#define SUNSET_DEG (-0.833) // the air lifts the sun's rim into view from this far under the horizon
#define STEPS_A_DEGREE 100

static bool is_companion(const char *path, const hg_text_list *inputs) {
    static const char *const suffixes[] = {HG_SIDECAR_SUFFIX, HG_MASK_SUFFIX, HG_CLASSES_SUFFIX,
                                           HG_PHOTO_SUFFIX, HG_AUX_SUFFIX};
    bool is_one = false;
    for (size_t i = 0; !is_one && i < HG_COUNT(suffixes); i++) {
        if (hg_ends_with(path, suffixes[i])) {
            char *owner = hg_format("%.*s", (int)(strlen(path) - strlen(suffixes[i])), path);
            is_one = hg_text_list_has(inputs, owner);
            free(owner);
        }
    }
    return is_one;
}

void hg_leave_out_companions(hg_text_list *inputs) {
    hg_text_list kept = {0};
    for (int i = 0; i < inputs->count; i++) {
        if (!is_companion(inputs->items[i], inputs)) {
            hg_text_list_add(&kept, inputs->items[i]);
        }
    }
    hg_text_list_free(inputs);
    *inputs = kept;
}

char *hg_name_inputs(const hg_text_list *inputs) {
    const char *first = inputs->items[0];
    const bool is_nameless = !hg_base_name(first)[strspn(hg_base_name(first), ".")];
    char *real = is_nameless ? realpath(first, NULL) : NULL; // such as "." and "tiles/"
    const char *base = hg_base_name(real ? real : first);
    // The query of an address may hold a key, and the name goes into a page.
    char *name = hg_format("%.*s", (int)strcspn(base, strstr(first, "://") ? "?" : ""), base);
    if (inputs->count > 1) {
        hg_append_text(&name, " and %d more", inputs->count - 1);
    }
    free(real);
    return name;
}

static double rounded(double angle_deg) {
    return round(angle_deg * STEPS_A_DEGREE) / STEPS_A_DEGREE;
}

bool hg_set_sun(hg_scene *scene, const hg_subject *subject, hg_error *error) {
    const hg_sidecar *map = &scene->field.sidecar;
    if (!subject->has_moment) {
        return true;
    }
    if (!map->has_bearings) {
        return HG_FAIL(error,
                       "%s: --when needs the map's latitude, which it does not state; make it "
                       "again with hoogte-prep%s, or set the sun with --sun AZIMUTH,ALTITUDE",
                       scene->title, map->crs ? "" : " --src-crs CRS");
    }
    const hg_sun sun = hg_sun_at(subject->unix_s, map->bearings);
    if (sun.altitude_deg < SUNSET_DEG) {
        const int noon_min = hg_noon_utc_min(subject->unix_s, map->bearings);
        return HG_FAIL(error,
                       "%s: at the time of --when the sun is %.1f degrees under the horizon at "
                       "latitude %.2f, longitude %.2f; it is highest there at %02d:%02dZ",
                       scene->title, -sun.altitude_deg, map->bearings.latitude_deg,
                       map->bearings.longitude_deg, noon_min / 60, noon_min % 60);
    }
    scene->look.sun_azimuth_deg = hg_wrap_degrees(rounded(sun.azimuth_deg));
    scene->look.sun_altitude_deg = sun.altitude_deg > 0 ? rounded(sun.altitude_deg) : 0;
    return true;
}

bool hg_open_subject(hg_scene_settings settings, const hg_text_list *inputs, hg_scene *scene,
                     hg_error *error) {
    const bool ok = hg_scene_open(settings, scene, error);
    if (ok && strcmp(settings.path, inputs->items[0]) != 0) {
        free(scene->title);
        scene->title = hg_name_inputs(inputs);
    }
    return ok;
}
