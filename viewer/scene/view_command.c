#include "viewer/scene/view_command.h"

#include "common/base/numeric.h"
#include "common/base/text.h"

#include <stdlib.h>

int hg_coordinate_decimals(const hg_field *field) {
    const double unit_m =
        hg_field_width_m(field) / (field->sidecar.bbox.xmax - field->sidecar.bbox.xmin);
    return hg_clamp((int)lround(log10(unit_m)) + 1, 1, 8);
}

static void append_word(char **command, const char *option, const char *word) {
    char *quoted = hg_quote_for_shell(word);
    hg_append_text(command, " %s%s", option, quoted);
    free(quoted);
}

static void append_point(char **command, const char *option, const hg_scene *scene,
                         hg_vector point) {
    const hg_vector map = hg_field_to_map(&scene->field, point, scene->look.exaggeration);
    const int decimals = hg_coordinate_decimals(&scene->field) + 2;
    hg_append_text(command, " %s %.*f,%.*f,%.3f", option, decimals, map.x, decimals, map.y, map.z);
}

static void append_look(char **command, const hg_scene *scene) {
    const hg_look *look = &scene->look;
    const char *drape = scene->settings.drape;
    hg_append_text(command, " --sun %g,%g", look->sun_azimuth_deg, look->sun_altitude_deg);
    if (!hg_scene_shows_photo(scene)) {
        append_word(command, "--ramp ", look->ramp);
    }
    if (look->has_style && hg_traces_rays(look->renderer)) {
        append_word(command, "--style ", hg_style_names[look->style]);
    }
    const struct {
        const char *option;
        double value, usual;
    } numbers[] = {{"--exaggeration", look->exaggeration, 1},
                   {"--detail", look->detail, 1},
                   {"--noise", look->noise, 0},
                   {"--drape-repeat", look->drape_repeat_m, 0}};
    for (int i = 0; i < 4; i++) {
        if (numbers[i].value != numbers[i].usual) {
            hg_append_text(command, " %s %.9g", numbers[i].option, numbers[i].value);
        }
    }
    if (drape) {
        append_word(command, "--drape ", drape);
    }
    if (look->renderer != HG_TESS) {
        append_word(command, "--renderer ", hg_renderer_names[look->renderer]);
    }
    if (look->shows_wireframe) {
        hg_append_text(command, " --wireframe");
    }
}

char *hg_view_command(const hg_text_list *inputs, const hg_scene *scene, const hg_camera *camera,
                      hg_camera_mode mode, const int size_px[2]) {
    char *command = hg_format("hoogte-viewer");
    for (int i = 0; i < inputs->count; i++) {
        append_word(&command, inputs->items[i][0] == '-' ? "./" : "", inputs->items[i]);
    }
    const hg_field_overrides *overrides = &scene->settings.overrides;
    if (overrides->has_range) {
        hg_append_text(&command, " --range %.15g,%.15g", overrides->range_m[0],
                       overrides->range_m[1]);
    }
    if (overrides->cell_m > 0) {
        hg_append_text(&command, " --cell-size %.15g", overrides->cell_m);
    }
    if (camera->top_view_m > 0) {
        hg_append_text(&command, " --top");
    } else {
        append_point(&command, "--eye", scene, camera->eye);
        append_point(&command, "--look-at", scene, hg_camera_focus(camera));
        hg_append_text(&command, " --camera %s --fov %g --size %dx%d", hg_camera_mode_names[mode],
                       camera->fov_deg, size_px[0], size_px[1]);
    }
    append_look(&command, scene);
    return command;
}
