#include "viewer/render/resolve_pass.h"

static bool draw(const char *defines, hg_texture_shape from, hg_texture_shape to, hg_error *error) {
    static const char stages[] = "screen.vert resolve.frag";
    const GLuint program = hg_use_program(stages, defines, error);
    if (!program) {
        return false;
    }
    glUniform2f(glGetUniformLocation(program, "u_scale"), (float)from.width / (float)to.width,
                (float)from.height / (float)to.height);
    return hg_draw_screen(stages, defines, error);
}

static bool add_to_mean(const hg_target *frame, int index, hg_error *error) {
    hg_bind_texture(HG_UNIT_SOURCE, frame->texture);
    if (index > 0) {
        glEnable(GL_BLEND);
    }
    glBlendColor(0, 0, 0, 1.0F / (float)(index + 1));
    glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA);
    const bool ok = draw("", frame->shape, frame->shape, error);
    glDisable(GL_BLEND);
    return ok;
}

bool hg_resolve_pass_draw(hg_resolve_pass *pass, const hg_target *shaded, int width_px,
                          int height_px, int index, bool is_first_a_preview, hg_error *error) {
    hg_texture_shape shape = {GL_RGBA8, GL_LINEAR, width_px, height_px};
    if (index == 0) {
        hg_draw_to(&pass->picture, HG_UNIT_SOURCE, shape, false);
        hg_bind_texture(HG_UNIT_SOURCE, shaded->texture);
        pass->finished = &pass->picture;
        return shaded->shape.width == width_px ? draw("#define SMOOTH_EDGES\n", shape, shape, error)
                                               : draw("", shaded->shape, shape, error);
    }
    shape.format = GL_RGBA16;
    hg_draw_to(&pass->mean, HG_UNIT_SOURCE, shape, false);
    pass->finished = &pass->mean;
    if (is_first_a_preview) {
        return add_to_mean(shaded, index - 1, error);
    }
    return (index > 1 || add_to_mean(&pass->picture, 0, error)) &&
           add_to_mean(shaded, index, error);
}
