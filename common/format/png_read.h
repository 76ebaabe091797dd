// Reads any PNG with its true sample values: no gamma or colour correction is ever applied.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef enum {
    HG_READ_HEADER,  ///< size, depth and text only
    HG_READ_GREY,    ///< uint16_t; colour becomes its luma, lower depths are stretched to 16 bits
    HG_READ_PACKED,  ///< uint32_t: 65536 R + 256 G + B
    HG_READ_RGBA,    ///< four uint8_t
    HG_READ_INDICES, ///< uint8_t: palette indices, or grey values as they are stored
} hg_png_mode;

typedef struct {
    int width, height;
    int bits;           ///< of a sample in the file
    bool has_colour;    ///< in HG_READ_GREY: some pixel was not grey
    void *pixels;       ///< top row first
    char *sidecar_text; ///< the embedded copy, or NULL
} hg_png_image;

bool hg_png_read(const char *path, hg_png_mode mode, hg_png_image *image, hg_error *error);

/// Likewise from an open, seekable stream. Its errors name no file.
bool hg_png_read_stream(FILE *stream, hg_png_mode mode, hg_png_image *image, hg_error *error);

void hg_png_image_free(hg_png_image *image);
