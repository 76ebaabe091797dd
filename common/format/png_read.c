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

enum { SIGNATURE_BYTES = 8, CRC_BYTES = 4 };
enum { BEST_DEFLATE_RATIO = 1032, LARGEST_BUFFER_BYTES = 16 * HG_MAX_SIDE_CELLS };

struct hg_png_reader {
    FILE *stream;
    const char *name;
    hg_png_mode mode;
    hg_png_image *image;
    png_structp png;
    png_infop info;
    uint8_t *stored; ///< one row, or all rows of an interlaced image
    uint32_t *row;
    int next_row;
    size_t chunk_bytes; ///< that are left of a chunk of the inner image
    hg_error *error;    ///< of the call that is under way
};

static void on_error(png_structp png, png_const_charp message) {
    const hg_png_reader *r = png_get_error_ptr(png);
    hg_set_error(r->error, HG_EXIT_FAILED, "%s: damaged PNG: %s", r->name,
                 strcmp(message, "Read Error") == 0 ? "the file is cut off" : message);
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

static void take_text(const hg_png_reader *r) {
    png_textp texts = NULL;
    const int count = png_get_text(r->png, r->info, &texts, NULL);
    const char *const keywords[] = {HG_SIDECAR_KEYWORD, HG_PREVIEW_KEYWORD, HG_MASK_KEYWORD};
    char **const kept[] = {&r->image->text, &r->image->preview_of, &r->image->mask_of};
    for (int i = 0; i < count; i++) {
        for (size_t j = 0; j < HG_COUNT(keywords); j++) {
            if (!*kept[j] && strcmp(texts[i].key, keywords[j]) == 0) {
                *kept[j] = hg_copy_text(texts[i].text);
            }
        }
    }
}

bool hg_check_loaded_size(const char *name, int width, int height, hg_error *error) {
    return (hg_max(width, height) <= HG_MAX_SIDE_CELLS &&
            (double)width * height <= HG_MAX_LOADED_CELLS) ||
           HG_FAIL(error, "%s: %d x %d pixels is past the limit of %.0f million, %d a side", name,
                   width, height, HG_MAX_LOADED_CELLS / 1e6, HG_MAX_SIDE_CELLS);
}

static void read_bytes(png_structp png, png_bytep data, size_t size) {
    const hg_png_reader *r = png_get_io_ptr(png);
    if (fread(data, 1, size, r->stream) != size) {
        png_error(png, "Read Error");
    }
}

/// The stream stands in the data of a chunk, or where a CRC would precede the first.
static void read_inner(png_structp png, png_bytep data, size_t size) {
    hg_png_reader *r = png_get_io_ptr(png);
    while (size > 0) {
        if (r->chunk_bytes == 0) {
            uint8_t between[CRC_BYTES + 8];
            read_bytes(png, between, sizeof between);
            const size_t length = png_get_uint_32(between + CRC_BYTES);
            if (memcmp(between + CRC_BYTES + 4, HG_INNER_CHUNK, 4) == 0) {
                r->chunk_bytes = length;
            } else if (fseeko(r->stream, (off_t)length, SEEK_CUR) != 0) {
                png_error(png, "Read Error");
            }
        }
        const size_t part = size < r->chunk_bytes ? size : r->chunk_bytes;
        read_bytes(png, data, part);
        r->chunk_bytes -= part;
        data += part;
        size -= part;
    }
}

/// An editor that saves the image again may move the text behind the pixels. So libpng is shown a
/// file whose pixels start at its end.
static void read_past_pixels(png_structp png, png_bytep data, size_t size) {
    const bool is_header = png_get_io_state(png) & PNG_IO_CHUNK_HDR;
    const hg_png_reader *r = png_get_io_ptr(png);
    bool is_inner = false;
    do {
        read_bytes(png, data, size);
        is_inner = is_header && memcmp(data + 4, HG_INNER_CHUNK, 4) == 0;
        r->image->has_inner |= is_inner;
    } while ((is_inner || (is_header && memcmp(data + 4, "IDAT", 4) == 0)) &&
             fseeko(r->stream, (off_t)png_get_uint_32(data) + CRC_BYTES, SEEK_CUR) == 0);
    if (is_header && memcmp(data + 4, "IEND", 4) == 0) {
        png_save_uint_32(data + 4, png_get_uint_32((png_const_bytep) "IDAT"));
    }
}

/// From the start of the file.
static bool read_header(hg_png_reader *r, bool skips_pixels) {
    png_destroy_read_struct(&r->png, &r->info, NULL);
    r->png = png_create_read_struct_2(PNG_LIBPNG_VER_STRING, r, on_error, on_warning, NULL,
                                      allocate, NULL);
    r->info = png_create_info_struct(r->png);
    if (!r->info) {
        hg_out_of_memory();
    }
    if (setjmp(png_jmpbuf(r->png))) {
        return false;
    }
    rewind(r->stream);
    png_set_read_fn(r->png, r, skips_pixels ? read_past_pixels : read_bytes);
    if (r->mode == HG_READ_INNER) {
        r->chunk_bytes = 0;
        fseeko(r->stream, SIGNATURE_BYTES - CRC_BYTES, SEEK_SET);
        png_set_read_fn(r->png, r, read_inner);
    }
    png_set_user_limits(r->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_chunk_malloc_max(r->png, HG_MAX_SIDECAR_BYTES);
    png_set_chunk_cache_max(r->png, 64);
    png_read_info(r->png, r->info);
    r->image->width = (int)png_get_image_width(r->png, r->info);
    r->image->height = (int)png_get_image_height(r->png, r->info);
    r->image->bits = png_get_bit_depth(r->png, r->info);
    r->image->is_rgb = png_get_channels(r->png, r->info) >= 3;
    take_text(r);
    png_colorp colours = NULL;
    png_get_PLTE(r->png, r->info, &colours, &r->image->palette_size);
    for (int i = 0; i < r->image->palette_size; i++) {
        memcpy(r->image->palette[i], &colours[i], sizeof *colours);
    }
    return true;
}

static bool check_size(const hg_png_reader *r) {
    const hg_png_image *image = r->image;
    const off_t position = ftello(r->stream);
    const double file_bytes = fseeko(r->stream, 0, SEEK_END) == 0 ? (double)ftello(r->stream) : 0;
    fseeko(r->stream, position, SEEK_SET);
    const int rows_held = png_get_interlace_type(r->png, r->info) ? image->height : 1;
    return hg_check_loaded_size(r->name, image->width, rows_held, r->error) &&
           ((double)png_get_rowbytes(r->png, r->info) * image->height <=
                file_bytes * BEST_DEFLATE_RATIO ||
            HG_FAIL(r->error, "%s: damaged PNG: the file is too short for %d x %d pixels", r->name,
                    image->width, image->height));
}

static void choose_transforms(const hg_png_reader *r) {
    if (r->mode == HG_READ_INDICES || r->mode == HG_READ_INNER) {
        png_set_packing(r->png);
        png_set_strip_16(r->png);
    } else if (r->mode == HG_READ_GREY) {
        png_set_expand_16(r->png);
    } else {
        png_set_expand(r->png);
        png_set_scale_16(r->png);
        png_set_gray_to_rgb(r->png);
        png_set_add_alpha(r->png, 0xFF, PNG_FILLER_AFTER);
    }
}

static uint32_t big_endian_16(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 8 | bytes[1];
}

HG_VECTORIZED static void convert_row(const hg_png_reader *r, const uint8_t *restrict stored,
                                      uint32_t *restrict row) {
    const size_t width = (size_t)r->image->width;
    const size_t channels = png_get_channels(r->png, r->info);
    if (r->mode == HG_READ_RGBA) {
        memcpy(row, stored, 4 * width);
    } else if (r->mode == HG_READ_GREY && channels == 1) {
        for (size_t x = 0; x < width; x++) {
            row[x] = big_endian_16(stored + 2 * x);
        }
    } else if (r->mode == HG_READ_GREY) {
        for (size_t x = 0; x < width; x++) {
            const uint8_t *pixel = stored + 2 * channels * x;
            const uint32_t red = big_endian_16(pixel);
            const uint32_t green = channels > 2 ? big_endian_16(pixel + 2) : red;
            const uint32_t blue = channels > 2 ? big_endian_16(pixel + 4) : red;
            r->image->has_colour |= red != green || green != blue;
            row[x] = (2126 * red + 7152 * green + 722 * blue + 5000) / 10000;
        }
    } else if (r->mode == HG_READ_PACKED) {
        for (size_t x = 0; x < width; x++) {
            row[x] = big_endian_16(stored + 4 * x) << 8 | stored[4 * x + 2];
        }
    } else {
        for (size_t x = 0; x < width; x++) {
            row[x] = stored[channels * x];
        }
    }
}

static void decode_up_to(hg_png_reader *r, int y) {
    const int height = r->image->height;
    const bool is_whole = png_get_interlace_type(r->png, r->info) != PNG_INTERLACE_NONE;
    if (!r->stored) {
        choose_transforms(r);
        const int passes = png_set_interlace_handling(r->png);
        png_read_update_info(r->png, r->info);
        r->stored = hg_alloc_zero(is_whole ? (size_t)height : 1, png_get_rowbytes(r->png, r->info));
        r->row = hg_resize(r->row, (size_t)r->image->width, sizeof *r->row);
        r->next_row = -(passes - 1) * height;
    }
    const size_t step = is_whole ? png_get_rowbytes(r->png, r->info) : 0;
    while (r->next_row < (is_whole ? height : y + 1)) {
        png_read_row(r->png,
                     r->stored +
                         step * (size_t)(r->next_row - hg_floor_div(r->next_row, height) * height),
                     NULL);
        if (++r->next_row == height) {
            png_read_end(r->png, NULL);
        }
    }
    convert_row(r, r->stored + step * (size_t)y, r->row);
}

const uint32_t *hg_png_row(hg_png_reader *reader, int y, hg_error *error) {
    reader->error = error;
    const bool is_passed =
        y < reader->next_row - 1 && !png_get_interlace_type(reader->png, reader->info);
    if (!reader->stored || is_passed) {
        free(reader->stored);
        reader->stored = NULL;
        if (!read_header(reader, false) || !check_size(reader)) {
            return NULL;
        }
    }
    if (setjmp(png_jmpbuf(reader->png))) {
        free(reader->stored);
        reader->stored = NULL;
        return NULL;
    }
    decode_up_to(reader, y);
    return reader->row;
}

static bool has_signature(FILE *stream) {
    png_byte signature[SIGNATURE_BYTES];
    return fread(signature, 1, sizeof signature, stream) == sizeof signature &&
           png_sig_cmp(signature, 0, sizeof signature) == 0;
}

bool hg_is_png(const char *path) {
    hg_error ignored;
    FILE *stream = hg_open_file(path, &ignored);
    const bool is_png = stream && has_signature(stream);
    if (stream) {
        fclose(stream);
    }
    return is_png;
}

hg_png_reader *hg_png_open(FILE *stream, const char *name, hg_png_mode mode, hg_png_image *image,
                           hg_error *error) {
    *image = (hg_png_image){0};
    if (!stream) {
        return NULL;
    }
    hg_png_reader *reader = hg_alloc(1, sizeof *reader);
    *reader = (hg_png_reader){stream, name, mode, image, .error = error};
    if (!(has_signature(stream) || HG_FAIL(error, "%s: not a PNG file", name)) ||
        !read_header(reader, true)) {
        hg_png_image_free(image);
        hg_png_close(reader);
        return NULL;
    }
    return reader;
}

void hg_png_close(hg_png_reader *reader) {
    if (reader) {
        png_destroy_read_struct(&reader->png, &reader->info, NULL);
        fclose(reader->stream);
        free(reader->stored);
        free(reader->row);
        free(reader);
    }
}

static bool glance(const char *path, hg_png_mode mode, hg_png_image *image, hg_error *error) {
    hg_png_reader *reader = hg_png_open(hg_open_file(path, error), path, mode, image, error);
    const bool ok = reader != NULL;
    hg_png_close(reader);
    return ok;
}

bool hg_png_read_header(const char *path, hg_png_image *image, hg_error *error) {
    return glance(path, HG_READ_GREY, image, error);
}

bool hg_png_read_inner_header(const char *path, hg_png_image *image, hg_error *error) {
    return glance(path, HG_READ_INNER, image, error);
}

bool hg_png_read_rgba(const char *path, hg_png_image *image, hg_error *error) {
    hg_png_reader *reader =
        hg_png_open(hg_open_file(path, error), path, HG_READ_RGBA, image, error);
    bool ok = reader && hg_check_loaded_size(path, image->width, image->height, error) &&
              hg_png_row(reader, 0, error);
    image->rgba = ok ? hg_alloc(hg_at(0, image->height, image->width), 4) : NULL;
    for (int y = 0; ok && y < image->height; y++) {
        const uint32_t *row = hg_png_row(reader, y, error);
        ok = row &&
             memcpy(image->rgba + 4 * hg_at(0, y, image->width), row, hg_at(0, 4, image->width));
    }
    hg_png_close(reader);
    if (reader && !ok) {
        hg_png_image_free(image);
    }
    return ok;
}

void hg_png_image_free(hg_png_image *image) {
    free(image->rgba);
    free(image->text);
    free(image->preview_of);
    free(image->mask_of);
    *image = (hg_png_image){0};
}
