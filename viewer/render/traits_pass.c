#include "viewer/render/traits_pass.h"

#include "common/base/numeric.h"

#define MAX_TEXELS 16e6

int hg_trait_cells(const hg_field *field) {
    return hg_max(
        2, (int)ceil(sqrt((double)field->sidecar.width * field->sidecar.height / MAX_TEXELS)));
}

bool hg_traits_pass_draw(hg_traits_pass *pass, const hg_scene *scene, hg_error *error) {
    if (pass->exaggeration == scene->look.exaggeration) {
        return true;
    }
    const hg_sidecar *sidecar = &scene->field.sidecar;
    const int cells = hg_trait_cells(&scene->field);
    const hg_texture_shape shape = {GL_RGBA8, GL_LINEAR, hg_ceil_div(sidecar->width, cells),
                                    hg_ceil_div(sidecar->height, cells)};
    hg_target rough = {0};
    hg_draw_to(&rough, HG_UNIT_SOURCE, shape, false);
    bool ok = hg_draw_screen("screen.vert traits.frag", "", error);
    hg_draw_to(&pass->traits, HG_UNIT_TRAITS, shape, false);
    ok = ok && hg_draw_screen("screen.vert soften.frag", "", error);
    pass->exaggeration = ok ? scene->look.exaggeration : 0;
    hg_target_destroy(&rough);
    return ok;
}
