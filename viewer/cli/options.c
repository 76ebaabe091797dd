#include "viewer/cli/options.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"

#include <stdlib.h>

// clang-format off
enum {
    RANGE, CELL_SIZE,
    CAMERA, EYE, LOOK_AT, FOV, TOP, SIZE,
    RENDERER, DETAIL, EXAGGERATION, RAMP, NOISE, DRAPE, DRAPE_REPEAT, SUN, WIREFRAME,
    SCREENSHOT, SAMPLES, ELEVATIONS, BENCH, MOVING, HTML,
};

static const hg_option table[] = {
    {.help = "For a PNG without a sidecar"},
    {RANGE, 0, "range", "MIN,MAX", "the metres of black and of white"},
    {CELL_SIZE, 0, "cell-size", "M", "the size of a pixel on the ground"},
    {.help = "View"},
    {CAMERA, 0, "camera", "MODE", "orbit, fly or walk; default: orbit, framing the map"},
    {EYE, 0, "eye", "X,Y,Z", "the camera, in map coordinates and metres"},
    {LOOK_AT, 0, "look-at", "X,Y,Z", "the point in the middle of the picture"},
    {FOV, 0, "fov", "DEG", "the vertical field of view; default: 45"},
    {TOP, 0, "top", NULL, "orthographic, north up, the map filling the picture"},
    {SIZE, 0, "size", "WxH", "in pixels; default: 1280x720, or with --top the\nmap's shape"},
    {.help = "Looks"},
    {RENDERER, 0, "renderer", "NAME", "tess, trace, classic or strips; default: tess"},
    {DETAIL, 0, "detail", "F", "more or fewer triangles; default: 1"},
    {EXAGGERATION, 0, "exaggeration", "F", "of heights; default: 1, true scale"},
    {RAMP, 0, "ramp", "NAME|FILE.png", "city, terrain, even, grey, or n x 1 pixels"},
    {NOISE, 0, "noise", "F", "from 0 to 1; breaks up the ramp's bands"},
    {DRAPE, 0, "drape", "IMAGE", "lay a PNG or JPEG over the map"},
    {DRAPE_REPEAT, 0, "drape-repeat", "M", "repeat it every M metres, as a ground texture"},
    {SUN, 0, "sun", "AZIMUTH,ALTITUDE", "in degrees, clockwise from north"},
    {WIREFRAME, 0, "wireframe", NULL, "show the triangles"},
    {.help = "Without a window"},
    {SCREENSHOT, 0, "screenshot", "FILE.png", "write the picture at rest"},
    {SAMPLES, 0, "samples", "N", "frames that a picture at rest averages; default: 4\nin software, 16 on a GPU"},
    {ELEVATIONS, 0, "elevations", "FILE.pfm", "write the metres behind each pixel; NaN is sky"},
    {BENCH, 0, "bench", "N", "time N frames and print JSON"},
    {MOVING, 0, "moving", NULL, "draw at the quality of a moving camera"},
    {HTML, 0, "html", "FILE.html", "write a web viewer in one file"},
};
// clang-format on

static const char epilogue[] =
    "Examples:\n"
    "  hoogte-viewer hague.png\n"
    "  hoogte-viewer hague.png --sun 225,25 --size 3840x2160 --screenshot poster.png\n"
    "  hoogte-viewer iceland.png --range 0,2110 --cell-size 200\n"
    "  hoogte-viewer hague.png --html hague.html\n"
    "\n"
    "Keys:\n"
    "  H lists them in the window. Esc closes it.\n"
    "\n"
    "Exit status:\n"
    "  0 for success, 1 for a failed job, 2 for a wrong call.\n";

hg_viewer_options hg_default_viewer_options(void) {
    return (hg_viewer_options){.look = hg_default_look(), .fov_deg = 45};
}

static bool take_view(hg_viewer_options *o, int id, const char *value, hg_error *error) {
    int choice = 0;
    switch (id) {
    case RANGE:
        o->overrides.has_range = true;
        return hg_parse_range(value, o->overrides.range_m, error);
    case CELL_SIZE:
        return hg_parse_number(value, HG_MIN_CELL_M, 1e6, &o->overrides.cell_m, error);
    case CAMERA: {
        const bool ok = hg_parse_choice(value, hg_camera_mode_names, &choice, error);
        o->camera = (hg_camera_mode)choice;
        return ok;
    }
    case EYE:
        o->has_eye = true;
        return hg_parse_numbers(value, 3, o->eye, error);
    case LOOK_AT:
        o->has_look_at = true;
        return hg_parse_numbers(value, 3, o->look_at, error);
    case FOV:
        return hg_parse_number(value, 0.1, 170, &o->fov_deg, error);
    case TOP:
        o->is_top = true;
        return true;
    default:
        return hg_parse_pixels(value, HG_MAX_PICTURE_SIDE_PX, o->size_px, error) &&
               (o->size_px[1] > 0 ||
                HG_MISUSE(error, "'%s' is not a size such as 1280x720", value));
    }
}

static bool parse_sun(const char *value, hg_look *look, hg_error *error) {
    double angles_deg[2];
    if (!hg_parse_numbers(value, 2, angles_deg, error)) {
        return false;
    }
    look->sun_azimuth_deg = hg_wrap_degrees(angles_deg[0]);
    look->sun_altitude_deg = angles_deg[1];
    return (angles_deg[1] >= 0 && angles_deg[1] <= 90) ||
           HG_MISUSE(error, "the altitude must be from 0 to 90 degrees");
}

static bool take_look(hg_viewer_options *o, int id, const char *value, hg_error *error) {
    hg_look *look = &o->look;
    switch (id) {
    case RENDERER: {
        int choice = 0;
        const bool ok = hg_parse_choice(value, hg_renderer_names, &choice, error);
        look->renderer = (hg_renderer_kind)choice;
        return ok;
    }
    case DETAIL:
        return hg_parse_number(value, HG_MIN_DETAIL, HG_MAX_DETAIL, &look->detail, error);
    case EXAGGERATION:
        return hg_parse_number(value, HG_MIN_EXAGGERATION, HG_MAX_EXAGGERATION, &look->exaggeration,
                               error);
    case RAMP: {
        hg_ramp ramp;
        look->ramp = value;
        return hg_ends_with(value, ".png") || hg_ramp_load(value, &ramp, error);
    }
    case NOISE:
        return hg_parse_number(value, 0, 1, &look->noise, error);
    case DRAPE:
        o->drape = value;
        return true;
    case DRAPE_REPEAT:
        return hg_parse_number(value, 0.01, 1e7, &look->drape_repeat_m, error);
    case SUN:
        return parse_sun(value, look, error);
    default:
        look->shows_wireframe = true;
        return true;
    }
}

static bool take_output(hg_viewer_options *o, int id, const char *value, hg_error *error) {
    switch (id) {
    case SCREENSHOT:
        o->screenshot = value;
        return hg_ends_with(value, ".png") || HG_MISUSE(error, "'%s' does not end in .png", value);
    case SAMPLES:
        return hg_parse_integer(value, 1, 256, &o->samples, error);
    case ELEVATIONS:
        o->elevations = value;
        return true;
    case BENCH:
        return hg_parse_integer(value, 1, 100000, &o->bench_frames, error);
    case MOVING:
        o->is_moving = true;
        return true;
    default:
        o->html = value;
        return true;
    }
}

static bool take(void *target, int id, const char *value, hg_error *error) {
    hg_viewer_options *o = target;
    if (id == HG_OPERAND) {
        const char *earlier = o->path;
        o->path = value;
        return !earlier ||
               HG_MISUSE(error, "one heightmap at a time: '%s' or '%s'", earlier, value);
    }
    if (id < RENDERER) {
        return take_view(o, id, value, error);
    }
    return id < SCREENSHOT ? take_look(o, id, value, error) : take_output(o, id, value, error);
}

static bool check_outputs(const hg_viewer_options *o, hg_error *error) {
    char *sidecar = hg_format("%s.json", o->path);
    char *mask = hg_format("%s.mask.png", o->path);
    const bool has_ramp_file = o->look.ramp && hg_ends_with(o->look.ramp, ".png");
    const char *paths[] = {
        o->screenshot, o->elevations, o->html,  o->path,
        sidecar,       mask,          o->drape, has_ramp_file ? o->look.ramp : NULL};
    bool ok = true;
    for (size_t output = 0; output < 3; output++) {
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
    if (!o->path) {
        return HG_MISUSE(error, "name a heightmap to show");
    }
    if (o->is_top && (o->has_eye || o->has_look_at || o->camera != HG_ORBIT)) {
        return HG_MISUSE(error, "--top does not go with --eye, --look-at or --camera");
    }
    if (o->has_eye && o->has_look_at && o->eye[0] == o->look_at[0] && o->eye[1] == o->look_at[1] &&
        o->eye[2] == o->look_at[2]) {
        return HG_MISUSE(error, "--eye and --look-at are the same point");
    }
    if (o->look.drape_repeat_m > 0 && !o->drape) {
        return HG_MISUSE(error, "--drape-repeat needs --drape");
    }
    if (o->is_moving && !hg_is_headless(o)) {
        return HG_MISUSE(error, "--moving needs --bench, --screenshot or --elevations");
    }
    return check_outputs(o, error);
}

hg_parse_result hg_parse_viewer_options(int argc, char *const *argv, hg_viewer_options *options,
                                        hg_error *error) {
    static const hg_command command = {"hoogte-viewer",
                                       "HEIGHTMAP.png [OPTION...]",
                                       "Shows a heightmap in 3D, in true metres.",
                                       table,
                                       HG_COUNT(table),
                                       epilogue,
                                       take};
    *options = hg_default_viewer_options();
    const hg_parse_result result = hg_parse_command_line(&command, argc, argv, options, error);
    return result == HG_PARSE_RUN && !check(options, error) ? HG_PARSE_FAILED : result;
}
