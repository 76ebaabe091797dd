#include "viewer/cli/options.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"
#include "viewer/scene/moment.h"
#include "viewer/scene/preparation.h"

#include <stdlib.h>
#include <string.h>

static const char introduction[] =
    "Shows a heightmap in 3D, in true metres, or streams a pyramid's folder.\n"
    "GeoTIFFs, zips, folders of tiles and all else that hoogte-prep reads go\n"
    "through that program first.\n"
    "\n"
    "Examples:\n"
    "  hoogte-viewer hague.png\n"
    "  hoogte-viewer ~/Downloads/ahn --when \"2026-06-21 17:00+02:00\"\n"
    "  hoogte-viewer hague.png --size 3840x2160 --screenshot poster.png\n"
    "  hoogte-viewer hague.png --html hague.html\n"
    "  hoogte-viewer iceland.png --range 0,2110 --cell-size 200\n"
    "  hoogte-prep ~/Downloads/ahn --bbox 81000,454000,82500,455500 --view";

static const char epilogue[] =
    "Environment:\n"
    "  What hoogte-prep makes for the viewer is kept in XDG_CACHE_HOME/hoogte/views,\n"
    "  up to 10 GB or HOOGTE_VIEW_CACHE_GB.\n"
    "\n"
    "Keys:\n"
    "  H lists them in the window. Esc closes it.\n"
    "\n"
    "Exit status:\n"
    "  0 for success, 1 for a failed job, 2 for a wrong call.\n";

static bool take_path(void *options, const char *value, hg_error *error) {
    (void)error;
    hg_text_list_add(&((hg_viewer_options *)options)->subject.inputs, value);
    return true;
}

static bool take_moment(void *options, const char *value, hg_error *error) {
    return hg_parse_moment(value, &((hg_viewer_options *)options)->subject.unix_s, error);
}

static bool take_range(void *options, const char *value, hg_error *error) {
    return hg_parse_range(value, ((hg_viewer_options *)options)->scene.overrides.range_m, error);
}

static bool take_size(void *options, const char *value, hg_error *error) {
    int *size_px = ((hg_viewer_options *)options)->size_px;
    return hg_parse_pixels(value, HG_MAX_PICTURE_SIDE_PX, size_px, error) &&
           (size_px[1] > 0 || HG_MISUSE(error, "'%s' is not a size such as 1280x720", value));
}

static bool take_sun(void *options, const char *value, hg_error *error) {
    hg_look *look = &((hg_viewer_options *)options)->scene.look;
    double angles_deg[2];
    if (!hg_parse_numbers(value, 2, angles_deg, error)) {
        return false;
    }
    look->sun_azimuth_deg = hg_wrap_degrees(angles_deg[0]);
    look->sun_altitude_deg = angles_deg[1];
    return (angles_deg[1] >= 0 && angles_deg[1] <= 90) ||
           HG_MISUSE(error, "the altitude must be from 0 to 90 degrees");
}

static bool check_ramp(void *options, const char *value, hg_error *error) {
    (void)options;
    hg_ramp ramp;
    return hg_ends_with(value, ".png") || hg_ramp_load(value, &ramp, error);
}

static bool check_png(void *options, const char *value, hg_error *error) {
    (void)options;
    return hg_ends_with(value, ".png") || HG_MISUSE(error, "'%s' does not end in .png", value);
}

/// True for the index of the pyramid that is shown, and for a file among its tiles.
static bool is_in_pyramid(const char *output, const char *input) {
    if (!hg_is_pyramid(input)) {
        return false;
    }
    const bool names_index = strcmp(hg_base_name(input), HG_PYRAMID_INDEX) == 0;
    char *pyramid = names_index ? hg_folder_of(input) : hg_copy_text(input);
    char *folder = hg_folder_of(output);
    bool is_in =
        strcmp(hg_base_name(output), HG_PYRAMID_INDEX) == 0 && hg_same_file(folder, pyramid);
    for (int level = 0; level < HG_MAX_PYRAMID_LEVELS; level++) {
        char *tiles = hg_format("%s/%d", pyramid, level);
        is_in |= hg_same_file(folder, tiles);
        free(tiles);
    }
    free(folder);
    free(pyramid);
    return is_in;
}

static bool check_outputs(const hg_viewer_options *o, const char *input, hg_error *error) {
    char *sidecar = hg_format("%s" HG_SIDECAR_SUFFIX, input);
    char *mask = hg_format("%s" HG_MASK_SUFFIX, input);
    const bool has_ramp_file = o->scene.look.ramp && hg_ends_with(o->scene.look.ramp, ".png");
    const char *paths[] = {
        o->screenshot, o->elevations, o->html,        input,
        sidecar,       mask,          o->scene.drape, has_ramp_file ? o->scene.look.ramp : NULL};
    bool ok = true;
    for (size_t output = 0; output < 3; output++) {
        ok = ok && (!paths[output] || !is_in_pyramid(paths[output], input) ||
                    HG_MISUSE(error, "%s: this output is part of the pyramid; choose another name",
                              paths[output]));
        for (size_t other = output + 1; ok && paths[output] && other < HG_COUNT(paths); other++) {
            ok = !paths[other] || !hg_same_file(paths[output], paths[other]) ||
                 HG_MISUSE(error, "%s: this output is also %s; choose another name", paths[output],
                           other < 3 ? "another output" : "an input");
        }
    }
    free(mask);
    free(sidecar);
    return ok;
}

static bool check(const hg_viewer_options *o, hg_error *error) {
    const hg_shot *shot = &o->shot;
    if (!o->scene.path) {
        return HG_MISUSE(error,
                         "name a heightmap to show, or a GeoTIFF, a zip or a folder of tiles");
    }
    if (o->when && o->given.sun) {
        return HG_MISUSE(error, "--when and --sun both set the sun; give only one");
    }
    if (shot->is_top && (shot->has_eye || shot->has_look_at || shot->camera != HG_ORBIT)) {
        return HG_MISUSE(error, "--top does not go with --eye, --look-at or --camera");
    }
    if (shot->has_eye && shot->has_look_at && shot->eye[0] == shot->look_at[0] &&
        shot->eye[1] == shot->look_at[1] && shot->eye[2] == shot->look_at[2]) {
        return HG_MISUSE(error, "--eye and --look-at are the same point");
    }
    if (o->scene.look.has_style && o->scene.look.style == HG_MODEL &&
        !hg_traces_rays(o->scene.look.renderer)) {
        return HG_MISUSE(error, "--style model needs --renderer tess or trace");
    }
    if (o->scene.look.drape_repeat_m > 0 && !o->scene.drape) {
        return HG_MISUSE(error, "--drape-repeat needs --drape");
    }
    if (o->is_moving && !hg_is_headless(o)) {
        return HG_MISUSE(error, "--moving needs --bench, --screenshot or --elevations");
    }
    if (o->scene.look.shows_wireframe && o->html && !o->screenshot && o->bench_frames == 0) {
        return HG_MISUSE(error, "--wireframe does not go with --html: the page has no triangles");
    }
    bool ok = hg_check_inputs(&o->subject.inputs, error);
    for (int i = 0; ok && i < o->subject.inputs.count; i++) {
        ok = check_outputs(o, o->subject.inputs.items[i], error);
    }
    return ok;
}

hg_parse_result hg_parse_viewer_options(int argc, char *const *argv, hg_viewer_options *o,
                                        hg_error *error) {
    *o = (hg_viewer_options){.scene.look = hg_default_look(), .shot.fov_deg = HG_DEFAULT_FOV_DEG};
    hg_look *look = &o->scene.look;
    hg_shot *shot = &o->shot;
    // clang-format off
    const hg_option table[] = {
        {.help = "For a PNG without a sidecar"},
        {"range", "MIN,MAX", "the metres of black and of white", &o->scene.overrides.has_range, .take = take_range},
        {"cell-size", "M", "the size of a pixel on the ground", .number = &o->scene.overrides.cell_m, .low = HG_MIN_CELL_M, 1e6},
        {.help = "View"},
        {"camera", "MODE", "orbit, fly or walk; default: orbit, framing the map", .choice = &shot->camera, hg_camera_mode_names},
        {"eye", "X,Y,Z", "the camera, in map coordinates and metres", &shot->has_eye, .number = shot->eye, .count = 3},
        {"look-at", "X,Y,Z", "the point in the middle of the picture", &shot->has_look_at, .number = shot->look_at, .count = 3},
        {"fov", "DEG", "the vertical field of view; default: 45", &o->given.fov, .number = &shot->fov_deg, .low = 0.1, 170},
        {"top", NULL, "orthographic, north up, the map filling the picture", &shot->is_top},
        {"size", "WxH", "in pixels; default: 1280x720, or with --top the\nmap's shape", .take = take_size},
        {.help = "Looks"},
        {"style", "NAME", "model, with crowns and upright walls, or survey, the\nexact surface; default: model for a map with classes", &look->has_style, .choice = &look->style, hg_style_names},
        {"renderer", "NAME", "tess, trace, classic or strips; default: tess", &o->given.renderer, .choice = &look->renderer, hg_renderer_names},
        {"detail", "F", "more or fewer triangles; default: 1", &o->given.detail, .number = &look->detail, .low = HG_MIN_DETAIL, HG_MAX_DETAIL},
        {"exaggeration", "F", "of heights; default: 1, true scale", &o->given.exaggeration, .number = &look->exaggeration, .low = HG_MIN_EXAGGERATION, HG_MAX_EXAGGERATION},
        {"ramp", "NAME|FILE.png", "city, terrain, even, grey, change, or n x 1 pixels", .text = &look->ramp, .take = check_ramp},
        {"noise", "F", "from 0 to 1; breaks up the ramp's bands", &o->given.noise, .number = &look->noise, .high = 1},
        {"drape", "IMAGE", "lay a PNG or JPEG over the map", .text = &o->scene.drape},
        {"drape-repeat", "M", "repeat it every M metres, as a ground texture", .number = &look->drape_repeat_m, .low = 0.01, 1e7},
        {"sun", "AZIMUTH,ALTITUDE", "in degrees, clockwise from north", &o->given.sun, .take = take_sun},
        {"when", "TIME", "the sun as it stands over the map at a time such as\n\"2026-06-21 17:00+02:00\"", &o->subject.has_moment, .text = &o->when, .take = take_moment},
        {"wireframe", NULL, "show the triangles", &look->shows_wireframe},
        {.help = "Without a window"},
        {"screenshot", "FILE.png", "write the picture at rest", .text = &o->screenshot, .take = check_png, .repeat = HG_ONLY_ONCE},
        {"samples", "N", "frames that a picture at rest averages; default: 4 to\n65, by the style and the GPU", .integer = &o->samples, 1, 256},
        {"elevations", "FILE.pfm", "write the metres behind each pixel; NaN is sky", .text = &o->elevations, .repeat = HG_ONLY_ONCE},
        {"bench", "N", "time N frames and print JSON", .integer = &o->bench_frames, 1, 100000},
        {"moving", NULL, "draw at the quality of a moving camera", &o->is_moving},
        {"html", "FILE.html", "write a web viewer in one file, or one that streams\nthe pyramid", .text = &o->html, .repeat = HG_ONLY_ONCE},
    };
    // clang-format on
    const hg_command command = {"hoogte-viewer", "INPUT... [OPTION...]", introduction,
                                table,           HG_COUNT(table),        epilogue,
                                take_path};
    const hg_parse_result result = hg_parse_command_line(&command, argc, argv, o, error);
    hg_leave_out_companions(&o->subject.inputs);
    o->scene.path = o->subject.inputs.count > 0 ? o->subject.inputs.items[0] : NULL;
    o->scene.overrides.is_for_page = o->html != NULL;
    o->scene.overrides.is_exact = o->elevations != NULL;
    return result == HG_PARSE_RUN && !check(o, error) ? HG_PARSE_FAILED : result;
}

void hg_viewer_options_free(hg_viewer_options *options) {
    hg_text_list_free(&options->subject.inputs);
}
