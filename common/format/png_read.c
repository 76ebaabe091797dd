#include "common/format/png_read.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/format/sidecar.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { BEST_DEFLATE_RATIO = 1032, LARGEST_BUFFER_BYTES = 16 * HG_MAX_SIDE_CELLS };

typedef struct {
    png_structp png;
    png_infop info;
    hg_png_mode mode;
    hg_png_image *image;
    uint8_t *rows;
    double file_bytes;
    hg_error *error;
} decoder;

static void on_error(png_structp png, png_const_charp message) {
    const bool is_cut_off = strcmp(message, "Read Error") == 0;
    hg_set_error(png_get_error_ptr(png), HG_EXIT_FAILED, "damaged PNG: %s",
                 is_cut_off ? "the file is cut off" : message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message) {
    (void)png; // warnings concern chunks that do not affect heights
    (void)message;
}

/// libpng would allocate whatever length a text chunk claims.
static png_voidp allocate(png_structp png, png_alloc_size_t bytes) {
    (void)png;
    return bytes <= LARGEST_BUFFER_BYTES ? malloc(bytes) : NULL;
}

static void take_sidecar_text(const decoder *d) {
    png_textp texts = NULL;
    const int count = png_get_text(d->png, d->info, &texts, NULL);
    for (int i = 0; i < count && !d->image->sidecar_text; i++) {
        if (strcmp(texts[i].key, HG_SIDECAR_KEYWORD) == 0) {
            d->image->sidecar_text = hg_copy_text(texts[i].text);
        }
    }
}

static bool check_size(const decoder *d) {
    const hg_png_image *image = d->image;
    const double cells = (double)image->width * image->height;
    if (image->width > HG_MAX_SIDE_CELLS || image->height > HG_MAX_SIDE_CELLS ||
        cells > HG_MAX_LOADED_CELLS) {
        return HG_FAIL(d->error, "%d x %d pixels is past the limit of %.0f million, %d a side",
                       image->width, image->height, HG_MAX_LOADED_CELLS / 1e6, HG_MAX_SIDE_CELLS);
    }
    const double stored_bytes = cells * image->bits * png_get_channels(d->png, d->info) / 8;
    return stored_bytes <= d->file_bytes * BEST_DEFLATE_RATIO ||
           HG_FAIL(d->error, "damaged PNG: the file is too short for %d x %d pixels", image->width,
                   image->height);
}

static void choose_transforms(const decoder *d) {
    if (d->mode == HG_READ_INDICES) {
        png_set_packing(d->png);
        png_set_strip_16(d->png);
        return;
    }
    png_set_expand(d->png);
    if (d->mode == HG_READ_GREY) {
        png_set_expand_16(d->png);
        return;
    }
    png_set_scale_16(d->png);
    png_set_gray_to_rgb(d->png);
    png_set_add_alpha(d->png, 0xFF, PNG_FILLER_AFTER);
}

static uint32_t big_endian_16(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 8 | bytes[1];
}

static void store_grey(const uint8_t *row, size_t channels, uint16_t *grey, hg_png_image *image) {
    const size_t width = (size_t)image->width;
    if (channels == 1) {
        for (size_t x = 0; x < width; x++) {
            grey[x] = (uint16_t)big_endian_16(row + 2 * x);
        }
        return;
    }
    for (size_t x = 0; x < width; x++) {
        const uint8_t *pixel = row + 2 * channels * x;
        const uint32_t red = big_endian_16(pixel);
        const uint32_t green = channels > 2 ? big_endian_16(pixel + 2) : red;
        const uint32_t blue = channels > 2 ? big_endian_16(pixel + 4) : red;
        image->has_colour |= red != green || green != blue;
        grey[x] = (uint16_t)((2126 * red + 7152 * green + 722 * blue + 5000) / 10000);
    }
}

static void store_row(const decoder *d, const uint8_t *row, int y) {
    const size_t width = (size_t)d->image->width;
    const size_t start = hg_at(0, y, d->image->width);
    const size_t channels = png_get_channels(d->png, d->info);
    void *pixels = d->image->pixels;
    if (d->mode == HG_READ_GREY) {
        store_grey(row, channels, (uint16_t *)pixels + start, d->image);
    } else if (d->mode == HG_READ_RGBA) {
        memcpy((uint8_t *)pixels + 4 * start, row, 4 * width);
    } else if (d->mode == HG_READ_PACKED) {
        for (size_t x = 0; x < width; x++) {
            ((uint32_t *)pixels)[start + x] = big_endian_16(row + 4 * x) << 8 | row[4 * x + 2];
        }
    } else {
        for (size_t x = 0; x < width; x++) {
            ((uint8_t *)pixels)[start + x] = row[channels * x];
        }
    }
}

static void read_pixels(decoder *d) {
    static const size_t pixel_bytes[] = {
        [HG_READ_GREY] = 2, [HG_READ_PACKED] = 4, [HG_READ_RGBA] = 4, [HG_READ_INDICES] = 1};
    choose_transforms(d);
    const int passes = png_set_interlace_handling(d->png);
    png_read_update_info(d->png, d->info);
    const int height = d->image->height;
    const size_t row_bytes = png_get_rowbytes(d->png, d->info);
    d->rows = hg_alloc_zero(passes > 1 ? (size_t)height : 1, row_bytes);
    d->image->pixels = hg_alloc(hg_at(0, height, d->image->width), pixel_bytes[d->mode]);
    for (int pass = 0; pass < passes; pass++) {
        for (int y = 0; y < height; y++) {
            uint8_t *row = d->rows + (passes > 1 ? (size_t)y * row_bytes : 0);
            png_read_row(d->png, row, NULL);
            if (pass == passes - 1) {
                store_row(d, row, y);
            }
        }
    }
    png_read_end(d->png, d->info);
}

static bool decode(decoder *d, FILE *stream) {
    if (setjmp(png_jmpbuf(d->png))) {
        return false;
    }
    png_init_io(d->png, stream);
    png_set_user_limits(d->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_chunk_malloc_max(d->png, HG_MAX_SIDECAR_BYTES);
    png_set_chunk_cache_max(d->png, 64);
    png_read_info(d->png, d->info);
    d->image->width = (int)png_get_image_width(d->png, d->info);
    d->image->height = (int)png_get_image_height(d->png, d->info);
    d->image->bits = png_get_bit_depth(d->png, d->info);
    if (d->mode != HG_READ_HEADER) {
        if (!check_size(d)) {
            return false;
        }
        read_pixels(d);
    }
    take_sidecar_text(d);
    return true;
}

bool hg_png_read_stream(FILE *stream, hg_png_mode mode, hg_png_image *image, hg_error *error) {
    *image = (hg_png_image){0};
    png_byte signature[8];
    if (fread(signature, 1, sizeof signature, stream) != sizeof signature ||
        png_sig_cmp(signature, 0, sizeof signature) != 0) {
        return HG_FAIL(error, "not a PNG file");
    }
    decoder d = {.mode = mode, .image = image, .error = error};
    if (fseeko(stream, 0, SEEK_END) != 0) {
        return HG_FAIL(error, "not a regular file");
    }
    d.file_bytes = (double)ftello(stream);
    rewind(stream);
    d.png = png_create_read_struct_2(PNG_LIBPNG_VER_STRING, error, on_error, on_warning, NULL,
                                     allocate, NULL);
    d.info = png_create_info_struct(d.png);
    if (!d.info) {
        hg_out_of_memory();
    }
    const bool ok = decode(&d, stream);
    png_destroy_read_struct(&d.png, &d.info, NULL);
    free(d.rows);
    if (!ok) {
        hg_png_image_free(image);
    }
    return ok;
}

bool hg_png_read(const char *path, hg_png_mode mode, hg_png_image *image, hg_error *error) {
    *image = (hg_png_image){0};
    FILE *stream = hg_open_file(path, error);
    if (!stream) {
        return false;
    }
    const bool ok = hg_png_read_stream(stream, mode, image, error);
    fclose(stream);
    if (!ok) {
        hg_prefix_error(error, "%s", path);
    }
    return ok;
}

void hg_png_image_free(hg_png_image *image) {
    free(image->pixels);
    free(image->sidecar_text);
    *image = (hg_png_image){0};
}
