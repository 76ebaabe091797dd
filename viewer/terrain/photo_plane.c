#include "viewer/terrain/photo_plane.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/format/photo.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static hg_cells *read_photo(const hg_pyramid *pyramid, hg_tile tile, int shrink) {
    static atomic_flag has_warned = ATOMIC_FLAG_INIT;
    char *tile_path = hg_tile_path(pyramid, tile);
    char *path = hg_format("%s" HG_PHOTO_SUFFIX, tile_path);
    hg_error error;
    const bool exists = hg_file_exists(path);
    hg_cells *photo = exists ? hg_read_photo(path, NULL, shrink, &error) : NULL;
    if (exists && !photo && !atomic_flag_test_and_set(&has_warned)) {
        hg_warn("%s; going on without the photo there", error.message);
    }
    free(path);
    free(tile_path);
    return photo;
}

void hg_make_photo(const hg_plane_input *input, void *texels) {
    const hg_pyramid *pyramid = input->neighbours.pyramid;
    const int scale = pyramid->photo_scale;
    hg_cells *photo = read_photo(pyramid, input->own->tile, hg_max(scale / HG_PHOTO_SCALE, 1));
    const int repeat = hg_max(HG_PHOTO_SCALE / scale, 1);
    hg_colour *colours =
        memset(texels, 0, hg_at(0, HG_PHOTO_SIDE, HG_PHOTO_SIDE) * sizeof *colours);
    for (int y = 0; photo && y < HG_PHOTO_SIDE; y++) {
        const hg_colour *row = photo->colours + hg_at(0, hg_min(y / repeat, photo->rect.height - 1),
                                                      photo->rect.width);
        for (int x = 0; x < HG_PHOTO_SIDE; x++) {
            colours[hg_at(x, y, HG_PHOTO_SIDE)] =
                row[hg_min(x >> (repeat - 1), photo->rect.width - 1)];
        }
    }
    free(photo);
}

hg_rect hg_photo_reach(const hg_plane_settings *settings, hg_tile tile, int rise) {
    (void)settings, (void)tile, (void)rise;
    return (hg_rect){0};
}
