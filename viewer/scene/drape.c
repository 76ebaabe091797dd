#include "viewer/scene/drape.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/format/photo.h"
#include "common/format/png_read.h"

#include <SDL_image.h>
#include <string.h>

static bool load_with_sdl(const char *path, hg_drape *drape, hg_error *error) {
    FILE *file = hg_open_file(path, error);
    if (!file) {
        return false;
    }
    SDL_Surface *image = IMG_Load_RW(SDL_RWFromFP(file, SDL_TRUE), true);
    SDL_Surface *rgba = image ? SDL_ConvertSurfaceFormat(image, SDL_PIXELFORMAT_RGBA32, 0) : NULL;
    SDL_FreeSurface(image);
    if (!rgba) {
        return HG_FAIL(error, "%s: cannot read the image: %s", path, SDL_GetError());
    }
    *drape = (hg_drape){rgba->w, rgba->h, hg_alloc(hg_at(0, rgba->h, rgba->w), 4)};
    for (int y = 0; y < rgba->h; y++) {
        memcpy(drape->rgba + 4 * hg_at(0, y, rgba->w),
               (char *)rgba->pixels + hg_at(0, y, rgba->pitch), 4 * (size_t)rgba->w);
    }
    SDL_FreeSurface(rgba);
    return true;
}

bool hg_load_drape(const char *path, hg_drape *drape, hg_error *error) {
    if (!hg_ends_with(path, ".png")) {
        return load_with_sdl(path, drape, error);
    }
    hg_png_image image;
    if (!hg_png_read_rgba(path, &image, error)) {
        return false;
    }
    *drape = (hg_drape){image.width, image.height, image.rgba};
    image.rgba = NULL;
    hg_png_image_free(&image);
    return true;
}

bool hg_load_photo(const char *path, const char *heights_id, hg_drape *drape, hg_error *error) {
    hg_cells *photo = hg_read_photo(path, heights_id, 1, error);
    if (photo) { // its block becomes the drape's, so that it is never in memory twice
        const hg_rect rect = photo->rect;
        *drape =
            (hg_drape){rect.width, rect.height,
                       memmove(photo, photo->colours, hg_rect_cells(rect) * sizeof(hg_colour))};
    }
    return photo != NULL;
}

/// In place: a pixel is never written before it is read.
static void halve(hg_drape *drape) {
    const hg_drape old = *drape;
    drape->width = hg_ceil_div(old.width, 2);
    drape->height = hg_ceil_div(old.height, 2);
    for (int y = 0; y < drape->height; y++) {
        for (int i = 0; i < 4 * drape->width; i++) {
            int sum = 2;
            for (int j = 0; j < 4; j++) {
                sum += old.rgba[4 * hg_at(hg_min(i / 4 * 2 + j % 2, old.width - 1),
                                          hg_min(2 * y + j / 2, old.height - 1), old.width) +
                                (size_t)(i % 4)];
            }
            drape->rgba[hg_at(i, y, 4 * drape->width)] = (uint8_t)(sum / 4);
        }
    }
}

bool hg_reduce_drape(hg_drape *drape, int max_side) {
    const bool is_too_large = hg_max(drape->width, drape->height) > max_side;
    while (hg_max(drape->width, drape->height) > max_side) {
        halve(drape);
    }
    return is_too_large;
}
