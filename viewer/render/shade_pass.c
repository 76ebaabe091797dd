#include "viewer/render/shade_pass.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <stdlib.h>

bool hg_shade_pass_draw(hg_shade_pass *pass, const hg_scene *scene, const hg_view *view,
                        hg_error *error) {
    // A software renderer pays for a branch that is never taken, so these are left out whole.
    const bool has_noise = scene->look.noise > 0;
    const int variant = has_noise + 2 * (scene->drape.rgba != NULL) +
                        4 * (scene->field.mask != NULL) + 8 * scene->field.has_outside;
    char *defines = hg_format("%s%s%s%s", has_noise ? "#define WITH_NOISE\n" : "",
                              scene->drape.rgba ? "#define WITH_DRAPE\n" : "",
                              scene->field.mask ? "#define WITH_WATER\n" : "",
                              scene->field.has_outside ? "#define WITH_OUTLINE\n" : "");
    const bool ok =
        hg_use_program(&pass->programs[variant], "screen.vert shade.frag", defines, error);
    free(defines);
    if (ok) {
        hg_draw_to(
            &pass->shaded, HG_UNIT_SOURCE,
            (hg_texture_shape){GL_RGBA8, GL_LINEAR, (int)view->width_px, (int)view->height_px},
            scene->look.shows_wireframe);
        hg_draw_screen();
    }
    return ok;
}

void hg_shade_pass_destroy(hg_shade_pass *pass) {
    for (size_t i = 0; i < HG_COUNT(pass->programs); i++) {
        glDeleteProgram(pass->programs[i]);
    }
    hg_target_destroy(&pass->shaded);
}
