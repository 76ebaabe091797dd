// An image to lay over the map.
#pragma once

#include "common/base/error.h"

#include <stdint.h>

typedef struct {
    int width, height;
    uint8_t *rgba; ///< top row first; NULL for no drape. The caller frees it
} hg_drape;

/// A PNG, a JPEG, or whatever else SDL_image reads.
bool hg_load_drape(const char *path, hg_drape *drape, hg_error *error);

/// A heightmap's own photo, with its cover as alpha.
bool hg_load_photo(const char *path, const char *heights_id, hg_drape *drape, hg_error *error);

/// Halves it until no side is longer than `max_side`. False when none was.
bool hg_reduce_drape(hg_drape *drape, int max_side);
