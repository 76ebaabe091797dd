#include "viewer/cli/idle_options.h"

#include "common/base/log.h"

static void warn_if(bool is_idle, const char *option, const char *reason) {
    if (is_idle) {
        hg_warn("%s is of no use here: %s", option, reason);
    }
}

static void check_view(const hg_viewer_options *o) {
    const bool has_window = hg_has_window(o);
    warn_if(o->shot.camera == HG_FLY && !has_window, "--camera", "only the window can fly");
    warn_if(o->size_px[0] && !has_window && !hg_is_headless(o), "--size",
            "the page fills the browser's window");
    warn_if(o->given.fov && o->shot.is_top && !has_window && !o->html, "--fov",
            "--top has no perspective");
    if (o->shot.is_top && !hg_needs_picture(o) && !o->html) {
        const char *reason = "from the top, --elevations gives the same metres";
        warn_if(o->given.exaggeration, "--exaggeration", reason);
        warn_if(o->scene.overrides.cell_m > 0, "--cell-size", reason);
    }
}

static void check_colours(const hg_viewer_options *o, const hg_scene *scene) {
    const hg_look *look = &o->scene.look;
    if (!hg_needs_picture(o) && !o->html) {
        const char *reason = "--elevations has no colour or light";
        warn_if(look->ramp, "--ramp", reason);
        warn_if(o->given.noise, "--noise", reason);
        warn_if(o->scene.drape, "--drape", reason);
        warn_if(look->drape_repeat_m > 0, "--drape-repeat", reason);
        warn_if(o->given.sun, "--sun", reason);
        warn_if(o->when, "--when", reason);
    } else if ((look->ramp || look->noise > 0) && hg_scene_drape_hides_ramp(scene)) {
        const char *reason = "the drape covers the ramp's colours";
        warn_if(look->ramp, "--ramp", reason);
        warn_if(look->noise > 0, "--noise", reason);
    }
}

static void check_triangles(const hg_viewer_options *o) {
    const hg_renderer_kind kind = o->scene.look.renderer;
    const bool has_wires = o->scene.look.shows_wireframe;
    if (!hg_has_window(o) && !hg_is_headless(o)) {
        const char *reason = "the page always traces";
        warn_if(o->given.renderer && kind != HG_TRACE, "--renderer", reason);
        warn_if(o->given.detail, "--detail", reason);
    } else if (!hg_needs_tessellation(kind)) {
        warn_if(o->given.detail, "--detail", "only tess and classic can vary their triangles");
    } else if (kind == HG_TESS && !hg_has_window(o) && o->bench_frames == 0) {
        warn_if(o->given.detail && !(has_wires && o->screenshot), "--detail",
                "with tess it changes the time, and not the picture");
    }
    if (!hg_needs_picture(o)) {
        warn_if(has_wires, "--wireframe", "--elevations has no lines");
    } else if (kind == HG_TRACE) {
        warn_if(has_wires, "--wireframe", "the trace renderer has no triangles");
    } else if (has_wires && o->html) {
        hg_warn("--wireframe does not show in the page, which has no triangles");
    }
}

void hg_warn_of_idle_options(const hg_viewer_options *o, const hg_scene *scene) {
    check_view(o);
    check_colours(o, scene);
    check_triangles(o);
    if (o->scene.look.has_style && scene->look.style == HG_MODEL && !hg_scene_shows_model(scene)) {
        const char *reason =
            "walls and crowns need a surface with classes, and cells of 2 m or less";
        const bool has_light = hg_needs_picture(o) || o->html;
        warn_if(!has_light, "--style", reason);
        if (has_light) {
            hg_note("--style model changes only the light here: %s", reason);
        }
    }
    warn_if(o->samples && !hg_has_window(o) && (!o->screenshot || o->is_moving), "--samples",
            "only a picture at rest averages frames, in the window or with --screenshot");
}
