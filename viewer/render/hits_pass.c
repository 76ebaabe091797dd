#include "viewer/render/hits_pass.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "viewer/render/classic_pass.h"
#include "viewer/render/hull_pass.h"
#include "viewer/render/shader_source.h"
#include "viewer/render/strips_pass.h"

#include <stdlib.h>

void hg_hits_pass_unload(hg_hits_pass *pass) {
    hg_hull_free(&pass->shape);
    pass->classic.is_filled = pass->strips.is_filled = false;
}

/// Returns the layout of vertices to go back to.
static GLuint begin_triangles(void) {
    GLint screen_layout = 0;
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, &screen_layout);
    glEnable(GL_DEPTH_TEST);
    return (GLuint)screen_layout;
}

static void end_triangles(GLuint screen_layout) {
    glDisable(GL_DEPTH_TEST);
    glBindVertexArray(screen_layout);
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
    bool ok = hg_use_program(stages, kind == HG_TESS ? "" : hg_surface_defines(scene), error);
    free(stages);
    const GLuint screen_layout = begin_triangles();
    if (ok && kind == HG_TESS) {
        hg_hull_pass_draw(&pass->hull, &pass->shape, pass->is_software);
    } else if (ok && kind == HG_CLASSIC) {
        hg_classic_pass_draw(&pass->classic, scene, pass->is_software);
    } else if (ok) {
        ok = hg_strips_pass_draw(&pass->strips, &scene->field, error);
    }
    end_triangles(screen_layout);
    return ok;
}

static bool draw_walls(hg_hits_pass *pass, hg_error *error) {
    if (!hg_use_program("wall.vert hull.frag", "", error)) {
        return false;
    }
    const GLuint screen_layout = begin_triangles();
    hg_hull_pass_draw_walls(&pass->walls, &pass->shape);
    end_triangles(screen_layout);
    return true;
}

static bool shade(const hg_walker *shader, hg_error *error) {
    hg_draw_to(shader->target, shader->unit, shader->shape, shader->has_depth);
    return hg_draw_frame(shader->fragment, shader->defines, error);
}

bool hg_hits_pass_draw(hg_hits_pass *pass, const hg_scene *scene, hg_leaves leaves,
                       const hg_view *view, const hg_walker *shader, hg_error *error) {
    const hg_renderer_kind kind = scene->look.renderer;
    const hg_texture_shape shape = {GL_RG32F, GL_NEAREST, (int)view->width_px,
                                    (int)view->height_px};
    const bool is_mesh = kind == HG_CLASSIC || kind == HG_STRIPS;
    if (kind == HG_TESS) {
        hg_hull_free(&pass->shape);
        pass->shape = hg_shape_hull(&scene->field, leaves, view, &scene->look);
        hg_draw_to(&pass->starts, HG_UNIT_STARTS, shape, true);
    } else if (is_mesh) {
        hg_draw_to(&pass->hits, HG_UNIT_HITS, shape, true);
    }
    if (kind != HG_TRACE) {
        glClearBufferfv(GL_COLOR, 0, (const float[]){-1, 0, 0, 0}); // the sky
        glClear(GL_DEPTH_BUFFER_BIT);
    }
    glBeginQuery(GL_PRIMITIVES_GENERATED, pass->counter);
    const bool ok = draw_triangles(pass, scene, is_mesh ? "mesh.frag" : "hull.frag", error) &&
                    (kind != HG_TESS || pass->shape.wall_count == 0 || draw_walls(pass, error));
    const char *defines = hg_surface_defines(scene);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    if (!ok || is_mesh) {
        return ok && hg_draw_frame("edge.frag", defines, error) &&
               (!shader || shade(shader, error));
    }
    const hg_walker keeper = {"trace.frag", defines, &pass->hits, HG_UNIT_HITS, shape};
    return hg_walk_pass_draw(shader ? shader : &keeper, &pass->starts, kind == HG_TESS, &pass->hits,
                             defines, error);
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
