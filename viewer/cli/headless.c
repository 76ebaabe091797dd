#include "viewer/cli/headless.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/staged_file.h"
#include "common/base/text.h"
#include "viewer/window/legend.h"

#include <stdlib.h>

enum { MAX_TOP_SIDE_PX = 8192 };

void hg_picture_size(const hg_viewer_options *options, const hg_field *field, int size_px[2]) {
    size_px[0] = options->size_px[0] ? options->size_px[0] : 1280;
    size_px[1] = options->size_px[0] ? options->size_px[1] : 720;
    if (field && options->shot.is_top && !options->size_px[0]) {
        int stride =
            hg_ceil_div(hg_max(field->sidecar.width, field->sidecar.height), MAX_TOP_SIDE_PX);
        while (field->pyramid.folder && stride & (stride - 1)) { // a pixel is a cell of some level
            stride++;
        }
        size_px[0] = hg_ceil_div(field->sidecar.width, stride);
        size_px[1] = hg_ceil_div(field->sidecar.height, stride);
    }
}

static bool save_elevations(const hg_renderer *renderer, hg_frame_request request, const char *path,
                            hg_error *error) {
    char *header = hg_format("Pf\n%d %d\n%s\n", request.width_px, request.height_px,
                             __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "-1.0" : "1.0");
    float *elevations_m = hg_renderer_elevations(renderer, request);
    hg_staged_file file = {0};
    bool ok = hg_check_gl("the elevations", error) && hg_stage_text(&file, path, header, error);
    if (ok) {
        hg_stage_write(&file, elevations_m,
                       hg_at(0, request.height_px, request.width_px) * sizeof *elevations_m);
    }
    ok = ok && hg_stage_commit(&file, 1, error);
    hg_stage_discard(&file, 1);
    free(elevations_m);
    free(header);
    return ok;
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static json_object *milliseconds(double seconds) {
    return hg_json_number(round(seconds * 1e6) / 1e3);
}

/// Waits for full detail.
static bool draw(hg_renderer *renderer, const hg_camera *camera, hg_frame_request request,
                 hg_error *error) {
    const hg_view view = hg_view_of(camera, request.width_px, request.height_px);
    hg_renderer_gather(renderer, &view, NULL, HUGE_VAL);
    return hg_renderer_draw(renderer, camera, request, error);
}

/// Each frame is drawn whole. The first, which also compiles and loads, is not among them.
static bool bench(hg_renderer *renderer, const hg_camera *camera, hg_frame_request request,
                  int count, json_object *json, hg_error *error) {
    double *times_s = hg_alloc((size_t)count, sizeof *times_s);
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        const double start_s = hg_seconds();
        ok = draw(renderer, camera, request, error);
        times_s[i] = hg_seconds() - start_s;
    }
    if (ok) {
        qsort(times_s, (size_t)count, sizeof *times_s, compare_doubles);
        HG_JSON_ADD(
            json, {"frames", hg_json_number(count)},
            {"median_ms", milliseconds((times_s[(count - 1) / 2] + times_s[count / 2]) / 2)},
            {"min_ms", milliseconds(times_s[0])}, {"max_ms", milliseconds(times_s[count - 1])},
            {"triangles", hg_json_number(hg_renderer_triangles(renderer))},
            {"size_px", hg_json_numbers((double[]){request.width_px, request.height_px}, 2)},
            {"render_scale", hg_json_number(request.scale)});
        puts(hg_json_line(json));
    }
    free(times_s);
    return ok;
}

bool hg_run_headless(const hg_context *context, hg_renderer *renderer, hg_scene *scene,
                     const hg_viewer_options *options, hg_error *error) {
    if (!hg_renderer_load(renderer, scene, hg_needs_picture(options), error)) {
        return false;
    }
    int size_px[2];
    hg_picture_size(options, &scene->field, size_px);
    const hg_camera camera =
        hg_first_camera(scene, &options->shot, (double)size_px[0] / size_px[1], true);
    if (options->shot.is_top && options->screenshot && fabs(camera.top_stretch - 1) > 0.02) {
        hg_warn("--size is not the map's shape, so the picture is stretched; leave it out for true "
                "scale");
    }
    hg_frame_request request = {size_px[0], size_px[1], options->is_moving ? HG_MOVING_SCALE : 1, 0,
                                true};
    bool ok =
        !options->elevations || (draw(renderer, &camera, request, error) &&
                                 save_elevations(renderer, request, options->elevations, error));
    request.is_for_elevations = false;
    ok = ok && (!hg_needs_picture(options) || draw(renderer, &camera, request, error));
    if (ok && options->bench_frames > 0) {
        json_object *json =
            HG_JSON({"renderer", hg_json_text(hg_renderer_names[scene->look.renderer])},
                    {"gl_renderer", hg_json_text(context->renderer_name)});
        ok = bench(renderer, &camera, request, options->bench_frames, json, error);
        json_object_put(json);
    }
    if (options->screenshot) {
        const int samples = options->samples
                                ? options->samples
                                : hg_default_samples(context, scene->look.style, size_px);
        for (request.index = 1; ok && !options->is_moving && request.index < samples;
             request.index++) {
            ok = hg_renderer_draw(renderer, &camera, request, error);
        }
        ok = ok && hg_save_screenshot(renderer, scene, size_px, options->screenshot, error);
    }
    return ok;
}
