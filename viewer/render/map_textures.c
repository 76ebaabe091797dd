#include "viewer/render/map_textures.h"

#include "viewer/scene/shadows.h"

#include <stdlib.h>

static void upload_drape(GLuint *texture, const hg_scene *scene) {
    const hg_drape *drape = &scene->drape;
    hg_upload_texture(texture, HG_UNIT_DRAPE,
                      (hg_texture_shape){GL_RGBA8, GL_LINEAR, drape->width, drape->height},
                      drape->rgba);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    if (scene->look.drape_repeat_m > 0) {
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_REPEAT);
    }
}

void hg_map_textures_load(hg_map_textures *textures, const hg_scene *scene,
                          const hg_maxima *maxima) {
    const hg_field *field = &scene->field;
    const int width = field->sidecar.width;
    const int height = field->sidecar.height;
    textures->pyramid_width = maxima->width;
    textures->look = (hg_look){0};
    hg_upload_texture(&textures->heights, HG_UNIT_HEIGHTS,
                      (hg_texture_shape){GL_R16, GL_LINEAR, width, height}, field->samples);
    hg_bind_texture(HG_UNIT_CELLS, textures->heights);
    hg_upload_texture(&textures->maxima, HG_UNIT_PYRAMID,
                      (hg_texture_shape){GL_R16, GL_NEAREST, maxima->width, maxima->height},
                      maxima->highest);
    if (field->mask) {
        hg_upload_texture(&textures->mask, HG_UNIT_MASK,
                          (hg_texture_shape){GL_R8, GL_LINEAR, width, height}, field->mask);
    }
    if (scene->drape.rgba) {
        upload_drape(&textures->drape, scene);
    }
}

void hg_map_textures_update(hg_map_textures *textures, const hg_scene *scene) {
    const hg_look *look = &scene->look;
    const hg_look *cast = &textures->look;
    if (look->ramp != cast->ramp) {
        hg_upload_texture(&textures->ramp, HG_UNIT_RAMP,
                          (hg_texture_shape){GL_RGB8, GL_NEAREST, HG_RAMP_SIZE, 1},
                          scene->ramp.colours);
    }
    if (look->sun_azimuth_deg != cast->sun_azimuth_deg ||
        look->sun_altitude_deg != cast->sun_altitude_deg ||
        look->exaggeration != cast->exaggeration) {
        const hg_shadow_map shadows = hg_cast_shadows(&scene->field, look);
        hg_upload_texture(&textures->shadows, HG_UNIT_SHADOWS,
                          (hg_texture_shape){GL_R16, GL_LINEAR, shadows.width, shadows.height},
                          shadows.samples);
        textures->shadow_stride = shadows.stride;
        free(shadows.samples);
    }
    textures->look = *look;
}
