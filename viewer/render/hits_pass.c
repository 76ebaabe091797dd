#include "viewer/render/hits_pass.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "viewer/render/classic_pass.h"
#include "viewer/render/hull_pass.h"
#include "viewer/render/strips_pass.h"
#include "viewer/render/walk_pass.h"

#include <stdlib.h>

void hg_hits_pass_load(hg_hits_pass *pass, const hg_maxima *maxima) {
    hg_patch_grid_free(&pass->patches);
    pass->patches = hg_patch_grid_create(maxima);
    pass->classic.is_filled = pass->strips.is_filled = false;
}

static bool draw_triangles(hg_hits_pass *pass, const hg_scene *scene, const char *fragment,
                           hg_error *error) {
    static const char *const vertex_stages[] = {[HG_TESS] = "hull.vert hull.tesc hull.tese",
                                                [HG_CLASSIC] =
                                                    "classic.vert classic.tesc classic.tese",
                                                [HG_STRIPS] = "strips.vert"};
    const hg_renderer_kind kind = scene->look.renderer;
    if (kind == HG_TRACE) {
        return true;
    }
    char *stages = hg_format("%s %s", vertex_stages[kind], fragment);
    bool ok = hg_use_program(stages, "", error);
    free(stages);
    GLint screen_layout = 0;
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, &screen_layout);
    glEnable(GL_DEPTH_TEST);
    if (ok && kind == HG_TESS) {
        hg_hull_pass_draw(&pass->hull, &pass->patches, pass->is_software);
    } else if (ok && kind == HG_CLASSIC) {
        hg_classic_pass_draw(&pass->classic, &scene->field, pass->is_software);
    } else if (ok) {
        ok = hg_strips_pass_draw(&pass->strips, &scene->field, error);
    }
    glDisable(GL_DEPTH_TEST);
    glBindVertexArray((GLuint)screen_layout);
    return ok;
}

bool hg_hits_pass_draw(hg_hits_pass *pass, const hg_scene *scene, const hg_view *view,
                       hg_error *error) {
    const hg_renderer_kind kind = scene->look.renderer;
    const hg_texture_shape shape = {GL_RG32F, GL_NEAREST, (int)view->width_px,
                                    (int)view->height_px};
    const bool is_mesh = kind == HG_CLASSIC || kind == HG_STRIPS;
    if (kind == HG_TESS) {
        hg_select_patches(&pass->patches, &scene->field, view, scene->look.exaggeration,
                          scene->look.detail);
        hg_draw_to(&pass->starts, HG_UNIT_STARTS, shape, true);
    } else if (is_mesh) {
        hg_draw_to(&pass->hits, HG_UNIT_HITS, shape, true);
    }
    if (kind != HG_TRACE) {
        glClearBufferfv(GL_COLOR, 0, (const float[]){-1, 0, 0, 0}); // the sky
        glClear(GL_DEPTH_BUFFER_BIT);
    }
    glBeginQuery(GL_PRIMITIVES_GENERATED, pass->counter);
    const bool ok = draw_triangles(pass, scene, is_mesh ? "mesh.frag" : "hull.frag", error);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    return ok &&
           (is_mesh ? hg_draw_screen("screen.vert edge.frag", "", error)
                    : hg_walk_pass_draw(&pass->starts, kind == HG_TESS, &pass->hits, shape, error));
}

bool hg_hits_pass_draw_wires(hg_hits_pass *pass, const hg_scene *scene, hg_error *error) {
    // Depth alone goes first, pushed back a little, to hide the lines behind other triangles.
    glClear(GL_DEPTH_BUFFER_BIT);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(1.5F, 4);
    bool ok = draw_triangles(pass, scene, "wire.frag", error);
    glDisable(GL_POLYGON_OFFSET_FILL);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    ok = ok && draw_triangles(pass, scene, "wire.frag", error);
    glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
    glDisable(GL_BLEND);
    return ok;
}

float *hg_hits_pass_elevations(const hg_hits_pass *pass, int width_px, int height_px) {
    const hg_texture_shape drawn = pass->hits.shape;
    float(*hits)[2] = hg_alloc(hg_at(0, drawn.height, drawn.width), sizeof *hits);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, pass->hits.framebuffer);
    glReadPixels(0, 0, drawn.width, drawn.height, GL_RG, GL_FLOAT, hits);
    float *elevations_m = hg_alloc(hg_at(0, height_px, width_px), sizeof *elevations_m);
    for (int y = 0; y < height_px; y++) {
        for (int x = 0; x < width_px; x++) {
            const float *hit =
                hits[hg_at(x * drawn.width / width_px, y * drawn.height / height_px, drawn.width)];
            elevations_m[hg_at(x, y, width_px)] = hit[0] < 0 ? NAN : hit[1];
        }
    }
    free(hits);
    return elevations_m;
}
