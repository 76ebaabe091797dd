#include "viewer/render/hits_pass.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "viewer/render/classic_pass.h"
#include "viewer/render/strips_pass.h"

hg_hits_pass hg_hits_pass_create(bool is_software) {
    hg_hits_pass pass = {.is_software = is_software};
    glGenQueries(1, &pass.counter);
    return pass;
}

void hg_hits_pass_load(hg_hits_pass *pass, const hg_maxima *maxima) {
    hg_patch_grid_free(&pass->hull.patches);
    pass->hull.patches = hg_patch_grid_create(maxima);
    pass->classic.is_filled = pass->strips.is_filled = false;
}

void hg_hits_pass_destroy(hg_hits_pass *pass) {
    hg_hull_pass_destroy(&pass->hull);
    hg_geometry_destroy(&pass->classic);
    hg_geometry_destroy(&pass->strips);
    glDeleteProgram(pass->trace);
    glDeleteProgram(pass->walk);
    glDeleteProgram(pass->edge);
    glDeleteQueries(1, &pass->counter);
    hg_target_destroy(&pass->starts);
    hg_target_destroy(&pass->hits);
}

static bool draw_triangles(hg_hits_pass *pass, const hg_scene *scene, hg_draw_style style,
                           hg_error *error) {
    GLint screen_layout = 0;
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, &screen_layout);
    glEnable(GL_DEPTH_TEST);
    bool ok = true;
    if (scene->look.renderer == HG_TESS) {
        ok = hg_hull_pass_draw(&pass->hull, style, pass->is_software, error);
    } else if (scene->look.renderer == HG_CLASSIC) {
        ok = hg_classic_pass_draw(&pass->classic, &scene->field, style, pass->is_software, error);
    } else if (scene->look.renderer == HG_STRIPS) {
        ok = hg_strips_pass_draw(&pass->strips, &scene->field, style, error);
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
        hg_select_patches(&pass->hull.patches, &scene->field, view, scene->look.exaggeration,
                          scene->look.detail);
        hg_draw_to(&pass->starts, HG_UNIT_HULL, shape, true);
    } else {
        hg_draw_to(&pass->hits, HG_UNIT_HITS, shape, is_mesh);
    }
    if (kind != HG_TRACE) {
        glClearBufferfv(GL_COLOR, 0, (const float[]){-1, 0, 0, 0}); // the sky
        glClear(GL_DEPTH_BUFFER_BIT);
    }
    glBeginQuery(GL_PRIMITIVES_GENERATED, pass->counter);
    bool ok = draw_triangles(pass, scene, HG_SOLID, error);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    if (kind == HG_TESS) {
        hg_draw_to(&pass->hits, HG_UNIT_HITS, shape, false);
        ok = ok &&
             hg_use_program(&pass->walk, "screen.vert trace.frag", "#define FROM_HULL\n", error);
    } else {
        ok = ok && (is_mesh ? hg_use_program(&pass->edge, "screen.vert edge.frag", "", error)
                            : hg_use_program(&pass->trace, "screen.vert trace.frag", "", error));
    }
    if (ok) {
        hg_draw_screen();
    }
    return ok;
}

bool hg_hits_pass_draw_wires(hg_hits_pass *pass, const hg_scene *scene, hg_error *error) {
    // Depth alone goes first, pushed back a little, to hide the lines behind other triangles.
    glClear(GL_DEPTH_BUFFER_BIT);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(1.5F, 4);
    bool ok = draw_triangles(pass, scene, HG_WIRES, error);
    glDisable(GL_POLYGON_OFFSET_FILL);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    ok = ok && draw_triangles(pass, scene, HG_WIRES, error);
    glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
    glDisable(GL_BLEND);
    return ok;
}

unsigned hg_hits_pass_triangles(const hg_hits_pass *pass) {
    GLuint count = 0;
    glGetQueryObjectuiv(pass->counter, GL_QUERY_RESULT, &count);
    return count;
}

float *hg_hits_pass_elevations(const hg_hits_pass *pass) {
    const hg_texture_shape shape = pass->hits.shape;
    const size_t pixels = hg_at(0, shape.height, shape.width);
    float *values = hg_alloc(2 * pixels, sizeof *values);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, pass->hits.framebuffer);
    glReadPixels(0, 0, shape.width, shape.height, GL_RG, GL_FLOAT, values);
    for (size_t i = 0; i < pixels; i++) {
        values[i] = values[2 * i] < 0 ? NAN : values[2 * i + 1];
    }
    return values;
}
