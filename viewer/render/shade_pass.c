#include "viewer/render/shade_pass.h"

#include "common/base/text.h"

#include <stdlib.h>

bool hg_shade_pass_draw(hg_target *shaded, const hg_scene *scene, const hg_view *view,
                        hg_error *error) {
    const hg_texture_shape shape = {GL_RGBA8, GL_LINEAR, (int)view->width_px, (int)view->height_px};
    hg_draw_to(shaded, HG_UNIT_SOURCE, shape, scene->look.shows_wireframe);
    // A software renderer pays for a branch that is never taken, so these are left out whole.
    char *defines = hg_format("%s%s%s%s", scene->look.noise > 0 ? "#define WITH_NOISE\n" : "",
                              scene->drape.rgba ? "#define WITH_DRAPE\n" : "",
                              scene->field.mask ? "#define WITH_WATER\n" : "",
                              scene->field.has_outside ? "#define WITH_OUTLINE\n" : "");
    const bool ok = hg_draw_screen("screen.vert shade.frag", defines, error);
    free(defines);
    return ok;
}
