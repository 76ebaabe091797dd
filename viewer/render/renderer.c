#include "viewer/render/renderer.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/format/png_write.h"
#include "viewer/render/frame.h"
#include "viewer/render/hits_pass.h"
#include "viewer/render/map_textures.h"
#include "viewer/render/resolve_pass.h"
#include "viewer/render/shader_source.h"

#include <limits.h>
#include <stdlib.h>

enum { LARGE_PICTURE_PIXELS = 1920 * 1200, FEWEST_RAY_SAMPLES = 5 };

struct hg_renderer {
    hg_scene *scene;
    bool needs_picture;
    int max_side_px;
    hg_map_textures textures;
    hg_hits_pass hits;
    hg_target shaded;
    hg_resolve_pass resolve;
};

hg_renderer *hg_renderer_create(const hg_context *context) {
    hg_renderer *renderer = hg_alloc(1, sizeof *renderer);
    *renderer = (hg_renderer){.max_side_px = context->max_texture_side,
                              .hits.is_software = context->is_software};
    hg_relay_uniforms(context->is_software);
    glGenQueries(1, &renderer->hits.counter);
    // These stay bound for as long as the context lives.
    GLuint screen_layout = 0;
    glGenVertexArrays(1, &screen_layout);
    glBindVertexArray(screen_layout);
    GLuint uniforms = 0;
    glGenBuffers(1, &uniforms);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, uniforms);
    return renderer;
}

bool hg_renderer_load(hg_renderer *renderer, hg_scene *scene, bool needs_picture, hg_error *error) {
    hg_renderer_unload(renderer);
    renderer->scene = scene;
    renderer->needs_picture = needs_picture;
    hg_map_textures_load(&renderer->textures, scene, renderer->max_side_px, needs_picture);
    return hg_check_gl("the map", error);
}

void hg_renderer_unload(hg_renderer *renderer) {
    hg_map_textures_unload(&renderer->textures);
    hg_hits_pass_unload(&renderer->hits);
    renderer->scene = NULL;
}

void hg_renderer_destroy(hg_renderer *renderer) {
    if (renderer) {
        hg_renderer_unload(renderer);
    }
    free(renderer);
}

hg_stream_news hg_renderer_gather(hg_renderer *renderer, const hg_view *view, const hg_tile *extra,
                                  double patience_s) {
    hg_map_textures *textures = &renderer->textures;
    if (hg_scene_shows_model(renderer->scene) != (textures->planes >> HG_PLANE_MODEL & 1)) {
        hg_map_textures_unload(textures);
        hg_map_textures_load(textures, renderer->scene, renderer->max_side_px,
                             renderer->needs_picture);
    }
    return hg_map_textures_update(&renderer->textures, renderer->scene, view, extra, patience_s);
}

static void upload_uniforms(const hg_renderer *renderer, const hg_view *view, int index) {
    // Roberts's sequence spreads any number of frames evenly over the pixel, from its centre.
    const double jitter_px[2] = {fmod(0.5 + index * 0.7548776662, 1) - 0.5,
                                 fmod(0.5 + index * 0.5698402910, 1) - 0.5};
    hg_frame_uniforms frame = {.cell_per_m = (float)renderer->textures.cell_per_m,
                               .index = (float)index};
    hg_describe_scene(renderer->scene, renderer->textures.is_whole, &frame);
    hg_describe_view(renderer->scene, view, jitter_px, &frame);
    glBufferData(GL_UNIFORM_BUFFER, sizeof frame, &frame, GL_STREAM_DRAW);
}

bool hg_renderer_draw(hg_renderer *renderer, const hg_camera *camera, hg_frame_request request,
                      hg_error *error) {
    if (hg_max(request.width_px, request.height_px) > renderer->max_side_px) {
        return HG_FAIL(error, "%d x %d pixels is past the GPU's limit of %d a side",
                       request.width_px, request.height_px, renderer->max_side_px);
    }
    const hg_scene *scene = renderer->scene;
    const hg_view view = hg_view_resized(hg_view_of(camera, request.width_px, request.height_px),
                                         ceil(request.width_px * request.scale),
                                         ceil(request.height_px * request.scale));
    upload_uniforms(renderer, &view, request.index);
    const hg_leaves leaves = hg_stream_leaves(renderer->textures.stream);
    if (request.is_for_elevations || !renderer->needs_picture) {
        return hg_hits_pass_draw(&renderer->hits, scene, leaves, &view, NULL, error);
    }
    char *defines = hg_picture_defines(scene, renderer->textures.is_whole, request.index);
    const hg_walker shader = {"shade.frag",
                              defines,
                              &renderer->shaded,
                              HG_UNIT_SOURCE,
                              {GL_RGBA8, GL_LINEAR, (int)view.width_px, (int)view.height_px},
                              scene->look.shows_wireframe};
    const bool ok =
        hg_hits_pass_draw(&renderer->hits, scene, leaves, &view, &shader, error) &&
        (!scene->look.shows_wireframe || hg_hits_pass_draw_wires(&renderer->hits, scene, error)) &&
        hg_resolve_pass_draw(&renderer->resolve, &renderer->shaded, request.width_px,
                             request.height_px, request.index, hg_scene_has_daylight(scene), error);
    free(defines);
    glFinish();
    return ok && hg_check_gl("the picture", error);
}

void hg_renderer_present(const hg_renderer *renderer) {
    const hg_target *picture = renderer->resolve.finished;
    const int width = picture->shape.width;
    const int height = picture->shape.height;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, picture->framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glViewport(0, 0, width, height);
}

void hg_renderer_draw_on_picture(const hg_renderer *renderer) {
    const hg_target *picture = renderer->resolve.finished;
    glBindFramebuffer(GL_FRAMEBUFFER, picture->framebuffer);
    glViewport(0, 0, picture->shape.width, picture->shape.height);
}

bool hg_renderer_save_picture(const hg_renderer *renderer, const char *path, hg_error *error) {
    const hg_target *picture = renderer->resolve.finished;
    const int width = picture->shape.width;
    const int height = picture->shape.height;
    uint8_t *rgb = hg_alloc(hg_at(0, height, width), 3);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, picture->framebuffer);
    glReadPixels(0, 0, width, height, GL_RGB, GL_UNSIGNED_BYTE, rgb);
    hg_flip_rows(rgb, 3 * (size_t)width, height);
    const bool ok =
        hg_check_gl("the screenshot", error) && hg_png_save_rgb(path, width, height, rgb, error);
    free(rgb);
    return ok;
}

float *hg_renderer_elevations(const hg_renderer *renderer, hg_frame_request request) {
    return hg_hits_pass_elevations(&renderer->hits, request.width_px, request.height_px);
}

unsigned hg_renderer_triangles(const hg_renderer *renderer) {
    GLuint count = 0;
    glGetQueryObjectuiv(renderer->hits.counter, GL_QUERY_RESULT, &count);
    return count;
}

int hg_default_samples(const hg_context *context, hg_style style, const int size_px[2]) {
    static const int counts[][2] = {[HG_MODEL] = {65, 13}, [HG_SURVEY] = {16, 4}};
    const bool is_slow =
        context->is_software && hg_at(0, size_px[1], size_px[0]) > LARGE_PICTURE_PIXELS;
    return hg_min(counts[style][context->is_software], is_slow ? FEWEST_RAY_SAMPLES : INT_MAX);
}
