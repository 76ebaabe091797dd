// Writes a PNG of any size in bounded memory. libpng frames the chunks; the image data is filtered
// and deflated in bands on all cores. Bands are cut by size alone, so the bytes do not
// depend on the number of threads.
#pragma once

#include "common/base/staged_file.h"

#include <stdint.h>

typedef enum { HG_PNG_GREY8, HG_PNG_GREY16, HG_PNG_RGB8, HG_PNG_INDEXED } hg_png_format;

/// Gives `count` rows from row `first`, packed as PNG stores them. Called from several threads.
typedef bool (*hg_png_rows)(const void *context, int first, int count, uint8_t *rows,
                            hg_error *error);

typedef struct hg_png_source {
    int width, height;
    hg_png_format format;
    const uint8_t (*palette)[3];
    int palette_size;
    const char *keyword, *text; ///< of a text chunk, or NULL
    hg_png_rows rows;
    const void *context;
    const struct hg_png_source *inner; ///< or NULL; see HG_INNER_CHUNK
} hg_png_source;

bool hg_png_write(hg_staged_file *file, const hg_png_source *source, hg_error *error);

/// Writes a whole picture, top row first, that is in memory.
bool hg_png_save_rgb(const char *path, int width, int height, const uint8_t *rgb, hg_error *error);
