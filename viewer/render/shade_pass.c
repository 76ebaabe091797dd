#include "viewer/render/shade_pass.h"

#include "viewer/render/shader_source.h"

#include <stdlib.h>

bool hg_shade_pass_draw(hg_target *shaded, const hg_scene *scene, bool is_whole,
                        const hg_view *view, hg_error *error) {
    const hg_texture_shape shape = {GL_RGBA8, GL_LINEAR, (int)view->width_px, (int)view->height_px};
    hg_draw_to(shaded, HG_UNIT_SOURCE, shape, scene->look.shows_wireframe);
    char *defines = hg_picture_defines(scene, is_whole);
    const bool ok = hg_draw_screen("screen.vert shade.frag", defines, error);
    free(defines);
    return ok;
}
