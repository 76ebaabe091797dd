#include "viewer/render/rehearsal.h"

#include "common/base/files.h"
#include "common/base/text.h"
#include "common/format/png_read.h"

#include <stdlib.h>
#include <string.h>

enum { SIDE = 5, PICTURE_PX = 15 }; // a power of two would be compiled as a special case

/// Gives the stand-in the kinds that the map is likely to have, since those decide the shaders.
static void label(const char *path, const hg_cells *cells) {
    hg_png_image image = {0};
    hg_error ignored;
    const bool has_classes = hg_png_read_header(path, &image, &ignored) && image.has_inner;
    hg_png_image_free(&image);
    char *mask_path = hg_format("%s" HG_MASK_SUFFIX, path);
    memset(cells->classes, has_classes ? HG_CLASS_GROUND : HG_CLASS_NONE,
           hg_rect_cells(cells->rect));
    memset(cells->marks, HG_MEASURED, hg_rect_cells(cells->rect));
    cells->marks[0] = has_classes || hg_file_exists(mask_path) ? HG_WATER : HG_MEASURED;
    free(mask_path);
}

static hg_field stand_in(const char *path) {
    const hg_sidecar map = {.width = SIDE,
                            .height = SIDE,
                            .max_height_m = 1,
                            .bbox = {0, 0, SIDE, SIDE},
                            .cell_size_m = {1, 1}};
    hg_field field = hg_field_create(hg_pyramid_create(NULL, map));
    hg_tile_samples *samples = hg_tile_samples_create(&field.pyramid, (hg_tile){0});
    hg_cells *cells = hg_cells_create(samples->rect, HG_MARKED_HEIGHTS | 1U << HG_CLASSES);
    hg_set_floats(cells->heights_m, hg_rect_cells(cells->rect), 0);
    label(path, cells);
    hg_tile_samples_fill(samples, &field.pyramid, cells);
    free(cells);
    hg_pyramid_add(&field.pyramid, 0, 0);
    hg_field_hold(&field, samples);
    return field;
}

void hg_rehearse(hg_renderer *renderer, const hg_scene_settings *settings, bool needs_picture) {
    if (hg_is_pyramid(settings->path)) {
        return; // it opens at once
    }
    hg_scene scene = {.field = stand_in(settings->path), .look = settings->look};
    const hg_camera camera = {.eye = {2, 2, 10}, .pitch_deg = -90, .fov_deg = 45};
    const hg_view view = hg_view_of(&camera, PICTURE_PX, PICTURE_PX);
    hg_error ignored; // the real frame will meet it again
    if (hg_scene_set_ramp(&scene, "grey", &ignored) &&
        hg_renderer_load(renderer, &scene, needs_picture, &ignored)) {
        hg_renderer_gather(renderer, &view, NULL, HUGE_VAL);
        hg_renderer_draw(renderer, &camera, (hg_frame_request){PICTURE_PX, PICTURE_PX, 1, 0},
                         &ignored);
    }
    hg_renderer_unload(renderer);
    hg_scene_free(&scene);
}
