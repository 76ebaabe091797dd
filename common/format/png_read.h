// Reads any PNG with its true sample values: no gamma or colour correction is ever applied.
#pragma once

#include "common/base/error.h"

#include <stdint.h>
#include <stdio.h>

/// What the four bytes of a pixel hold.
typedef enum {
    HG_READ_GREY,    ///< colour becomes its luma, and lower depths are stretched to 16 bits
    HG_READ_PACKED,  ///< 65536 R + 256 G + B
    HG_READ_INDICES, ///< palette indices, or grey values as they are stored
    HG_READ_INNER,   ///< likewise, of the image inside; see HG_INNER_CHUNK
    HG_READ_RGBA,    ///< a byte each
} hg_png_mode;

typedef struct {
    int width, height;
    int bits;        ///< of a sample in the file
    bool is_rgb;     ///< it has three samples a pixel, or four
    bool has_colour; ///< in HG_READ_GREY: some pixel so far was not grey
    bool has_inner;  ///< it has chunks HG_INNER_CHUNK
    uint8_t palette[UINT8_MAX + 1][3];
    int palette_size;
    char *text;       ///< of the chunk HG_SIDECAR_KEYWORD, or NULL
    char *preview_of; ///< of the chunk HG_PREVIEW_KEYWORD, or NULL
    char *mask_of;    ///< of the chunk HG_MASK_KEYWORD, or NULL
    uint8_t *rgba;    ///< after hg_png_read_rgba; top row first
} hg_png_image;

typedef struct hg_png_reader hg_png_reader;

bool hg_is_png(const char *path);

/// Takes over a seekable stream, which may be NULL after a failure. Borrows the name, and `image`
/// to fill it in.
hg_png_reader *hg_png_open(FILE *stream, const char *name, hg_png_mode mode, hg_png_image *image,
                           hg_error *error);

/// Valid until the next call, or NULL. Going back means decoding from the start again.
const uint32_t *hg_png_row(hg_png_reader *reader, int y, hg_error *error);

/// NULL is fine.
void hg_png_close(hg_png_reader *reader);

/// Reads size, depth and text only.
bool hg_png_read_header(const char *path, hg_png_image *image, hg_error *error);
bool hg_png_read_inner_header(const char *path, hg_png_image *image, hg_error *error);
bool hg_png_read_rgba(const char *path, hg_png_image *image, hg_error *error);
void hg_png_image_free(hg_png_image *image);

/// Refuses an image that is too large to hold in memory.
bool hg_check_loaded_size(const char *name, int width, int height, hg_error *error);
