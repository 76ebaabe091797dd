#include "viewer/render/map_textures.h"

#include "viewer/scene/selection.h"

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

void hg_map_textures_load(hg_map_textures *textures, hg_scene *scene, int max_side_px,
                          bool needs_picture) {
    const bool has_photos = scene->has_photo && scene->field.pyramid.folder;
    const hg_plane_set planes =
        HG_SURFACE_PLANES | (unsigned)hg_scene_shows_model(scene) << HG_PLANE_MODEL |
        (needs_picture ? HG_LIGHT_PLANES | (unsigned)has_photos << HG_PLANE_PHOTOS : 0);
    textures->most_tiles =
        hg_atlas_capacity(max_side_px, planes) - hg_field_has_gaps(&scene->field);
    hg_scene_fit_textures(scene, max_side_px, textures->most_tiles);
    textures->tile_count = hg_field_tile_count(&scene->field);
    textures->is_whole =
        scene->field.levels == 1 ||
        textures->tile_count <= hg_min(hg_scene_whole_tiles(scene), textures->most_tiles);
    textures->planes = planes;
    textures->ramp_name = NULL;
    if (scene->drape.rgba) {
        upload_drape(&textures->drape, scene);
    }
}

void hg_map_textures_unload(hg_map_textures *textures) {
    hg_stream_destroy(textures->stream);
    textures->stream = NULL;
    hg_atlas_free(&textures->atlas);
}

static void make_room(hg_map_textures *textures, const hg_field *field, int slots) {
    hg_stream_destroy(textures->stream);
    hg_atlas_reset(&textures->atlas, field, slots + hg_field_has_gaps(field), textures->planes);
    textures->slots = slots;
    textures->stream =
        hg_stream_create(field, slots, textures->planes, hg_atlas_take, &textures->atlas);
}

hg_stream_news hg_map_textures_update(hg_map_textures *textures, const hg_scene *scene,
                                      const hg_view *view, const hg_tile *extra,
                                      double patience_s) {
    const hg_field *field = &scene->field;
    const hg_look *look = &scene->look;
    if (look->ramp != textures->ramp_name) {
        hg_upload_texture(&textures->ramp, HG_UNIT_RAMP,
                          (hg_texture_shape){GL_RGB8, GL_NEAREST, HG_RAMP_SIZE, 1},
                          scene->ramp.colours);
        textures->ramp_name = look->ramp;
    }
    const int most = hg_min(textures->tile_count, textures->most_tiles);
    const int budget =
        textures->is_whole
            ? most
            : hg_min(most, hg_tile_budget(view->width_px * view->height_px, textures->planes));
    const hg_selection selection = hg_select_tiles(field, view, look, textures->is_whole, budget);
    if (!textures->stream || selection.count > textures->slots) {
        // Who waits for the very first view is taking one picture, and needs no room to move.
        make_room(textures, field,
                  !textures->stream && isinf(patience_s) ? selection.count : budget);
    }
    const double *cell_m = field->sidecar.cell_size_m;
    const hg_wishes wishes = {selection.tiles,
                              selection.count,
                              extra,
                              {{cell_m[0], cell_m[1]},
                               hg_field_range_m(field),
                               look->exaggeration,
                               look->sun_azimuth_deg,
                               look->sun_altitude_deg,
                               field->sidecar.min_height_m},
                              patience_s};
    const hg_stream_news news = hg_stream_follow(textures->stream, &wishes);
    hg_atlas_show(&textures->atlas, hg_stream_leaves(textures->stream));
    textures->cell_per_m = selection.cell_per_m;
    free(selection.tiles);
    return news;
}
