#include "common/format/png_write.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/parallel.h"
#include "common/base/text.h"
#include "common/format/checksum.h"
#include "common/format/deflate.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { INNER_CHUNK_BYTES = 1 << 18 }; // readers hold a chunk that they do not know, and limit it
enum { BAND_BYTES = 1 << 20 };

static const struct {
    int bits, colour_type;
    size_t pixel_bytes;
} formats[] = {
    [HG_PNG_GREY8] = {8, PNG_COLOR_TYPE_GRAY, 1},
    [HG_PNG_GREY16] = {16, PNG_COLOR_TYPE_GRAY, 2},
    [HG_PNG_RGB8] = {8, PNG_COLOR_TYPE_RGB, 3},
    [HG_PNG_INDEXED] = {8, PNG_COLOR_TYPE_PALETTE, 1},
};

/// Collects an inner image, and cuts it into chunks of the outer one.
typedef struct {
    png_structp outer;
    size_t size;
    uint8_t bytes[INNER_CHUNK_BYTES];
} envelope;

typedef struct {
    const hg_png_source *source;
    hg_staged_file *file;
    png_structp png;
    png_rw_ptr write;
    size_t row_bytes;
    int band_rows, band_count;
    uint32_t adler; ///< of the bands written so far
} encoder;

typedef struct {
    uint32_t adler;
    size_t filtered_bytes, size;
    uint8_t bytes[];
} deflated_band;

static void on_write(png_structp png, png_bytep data, size_t size) {
    hg_stage_write(png_get_io_ptr(png), data, size);
}

static void send(envelope *e) {
    png_write_chunk(e->outer, (png_const_bytep)HG_INNER_CHUNK, e->bytes, e->size);
    e->size = 0;
}

static void on_inner_write(png_structp png, png_bytep data, size_t size) {
    envelope *e = png_get_io_ptr(png);
    for (size_t done = 0, part = 0; done < size; done += part) {
        if (e->size == INNER_CHUNK_BYTES) {
            send(e);
        }
        part =
            size - done < INNER_CHUNK_BYTES - e->size ? size - done : INNER_CHUNK_BYTES - e->size;
        memcpy(e->bytes + e->size, data + done, part);
        e->size += part;
    }
}

static void on_flush(png_structp png) {
    (void)png;
}

static void on_error(png_structp png, png_const_charp message) {
    (void)png; // our arguments are valid and writes never fail here, which leaves one cause
    (void)message;
    hg_out_of_memory();
}

HG_VECTORIZED static void filter_paeth(const uint8_t *restrict row, const uint8_t *restrict above,
                                       size_t size, size_t pixel_bytes, uint8_t *restrict out) {
    for (size_t i = 0; i < pixel_bytes; i++) {
        out[i] = (uint8_t)(row[i] - above[i]);
    }
    for (size_t i = pixel_bytes; i < size; i++) {
        const int16_t left = row[i - pixel_bytes];
        const int16_t up = above[i];
        const int16_t corner = above[i - pixel_bytes];
        const int16_t rise_up = (int16_t)(up - corner);
        const int16_t rise_left = (int16_t)(left - corner);
        const int16_t rise_both = (int16_t)(rise_up + rise_left);
        const int16_t from_left = (int16_t)(rise_up < 0 ? -rise_up : rise_up);
        const int16_t from_up = (int16_t)(rise_left < 0 ? -rise_left : rise_left);
        const int16_t from_corner = (int16_t)(rise_both < 0 ? -rise_both : rise_both);
        const int16_t other = (int16_t)(from_up <= from_corner ? up : corner);
        const int16_t from_other = (int16_t)(from_up <= from_corner ? from_up : from_corner);
        out[i] = (uint8_t)(row[i] - (from_left <= from_other ? left : other));
    }
}

/// `rows` starts with the row above the band.
static void filter_rows(const encoder *e, const uint8_t *rows, int count, uint8_t *filtered) {
    for (size_t y = 0; y < (size_t)count; y++) {
        const uint8_t *row = rows + (y + 1) * e->row_bytes;
        uint8_t *out = filtered + y * (e->row_bytes + 1);
        if (e->source->format == HG_PNG_INDEXED) {
            out[0] = PNG_FILTER_VALUE_NONE;
            memcpy(out + 1, row, e->row_bytes);
        } else {
            out[0] = PNG_FILTER_VALUE_PAETH;
            filter_paeth(row, row - e->row_bytes, e->row_bytes,
                         formats[e->source->format].pixel_bytes, out + 1);
        }
    }
}

static deflated_band *deflate_band(uint8_t *filtered, size_t size, bool is_first, bool is_last) {
    deflated_band *band = hg_alloc(sizeof *band + hg_zlib_room(size), 1);
    band->adler = isal_adler32(1, filtered, size);
    band->filtered_bytes = size;
    memcpy(band->bytes, hg_zlib_header, sizeof hg_zlib_header);
    band->size = is_first ? sizeof hg_zlib_header : 0;
    const size_t written = hg_deflate(filtered, size, is_last, band->bytes + band->size);
    band->size += written;
    if (written == 0) {
        free(band);
        return NULL;
    }
    return band;
}

static void *make_band(void *context, int index, hg_error *error) {
    const encoder *e = context;
    const int first = index * e->band_rows;
    const int count = hg_min(e->band_rows, e->source->height - first);
    uint8_t *rows = hg_alloc((size_t)count + 1, e->row_bytes);
    memset(rows, 0, e->row_bytes);
    const bool ok = first > 0
                        ? e->source->rows(e->source->context, first - 1, count + 1, rows, error)
                        : e->source->rows(e->source->context, 0, count, rows + e->row_bytes, error);
    deflated_band *band = NULL;
    if (ok) {
        const size_t size = (size_t)count * (e->row_bytes + 1);
        uint8_t *filtered = hg_alloc(size, 1);
        filter_rows(e, rows, count, filtered);
        band = deflate_band(filtered, size, index == 0, index == e->band_count - 1);
        free(filtered);
        if (!band) {
            hg_set_error(error, HG_EXIT_FAILED, "%s: compression failed", e->file->path);
        }
    }
    free(rows);
    return band;
}

/// As png_write_chunk would, but with a quicker checksum: the other threads may be waiting.
static void write_data_chunk(const encoder *e, uint8_t *bytes, size_t size) {
    uint8_t head[] = {0, 0, 0, 0, 'I', 'D', 'A', 'T'};
    uint8_t crc[sizeof(uint32_t)];
    png_save_uint_32(head, (uint32_t)size);
    png_save_uint_32(crc, crc32_gzip_refl(crc32_gzip_refl(0, head + 4, 4), bytes, size));
    e->write(e->png, head, sizeof head);
    e->write(e->png, bytes, size);
    e->write(e->png, crc, sizeof crc);
}

static bool write_band(void *context, int index, void *made, hg_error *error) {
    encoder *e = context;
    deflated_band *band = made;
    e->adler = (uint32_t)adler32_combine(e->adler, band->adler, (z_off_t)band->filtered_bytes);
    if (index == e->band_count - 1) {
        png_save_uint_32(band->bytes + band->size, e->adler);
        band->size += sizeof e->adler;
    }
    write_data_chunk(e, band->bytes, band->size);
    return hg_stage_check(e->file, error);
}

static void write_header(png_structp png, png_infop info, const hg_png_source *source) {
    png_set_IHDR(png, info, (png_uint_32)source->width, (png_uint_32)source->height,
                 formats[source->format].bits, formats[source->format].colour_type,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (source->format == HG_PNG_INDEXED) {
        png_color palette[PNG_MAX_PALETTE_LENGTH];
        for (int i = 0; i < source->palette_size; i++) {
            const uint8_t *colour = source->palette[i];
            palette[i] = (png_color){colour[0], colour[1], colour[2]};
        }
        png_set_PLTE(png, info, palette, source->palette_size);
    }
    if (source->text) {
        char *keyword = hg_copy_text(source->keyword);
        char *copy = hg_copy_text(source->text);
        const png_text text = {
            .compression = PNG_ITXT_COMPRESSION_NONE, .key = keyword, .text = copy};
        png_set_text(png, info, &text, 1);
        free(copy);
        free(keyword);
    }
    png_write_info(png, info);
}

// NOLINTNEXTLINE(misc-no-recursion): once
static bool encode(hg_staged_file *file, const hg_png_source *source, envelope *inside,
                   hg_error *error) {
    encoder e = {.source = source, .file = file, .adler = 1};
    e.row_bytes = (size_t)source->width * formats[source->format].pixel_bytes;
    e.band_rows = hg_max(4, (int)(BAND_BYTES / e.row_bytes));
    e.band_count = hg_ceil_div(source->height, e.band_rows);
    e.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
    png_infop info = png_create_info_struct(e.png);
    if (!info) {
        hg_out_of_memory();
    }
    e.write = inside ? on_inner_write : on_write;
    png_set_write_fn(e.png, inside ? (void *)inside : file, e.write, on_flush);
    write_header(e.png, info, source);
    bool ok = hg_parallel_ordered(e.band_count, make_band, write_band, &e, error);
    if (ok && source->inner) {
        envelope *chunks = hg_alloc(1, sizeof *chunks);
        chunks->outer = e.png;
        chunks->size = 0;
        ok = encode(file, source->inner, chunks, error);
        send(chunks);
        free(chunks);
    }
    png_write_chunk(e.png, (png_const_bytep) "IEND", NULL, 0);
    png_destroy_write_struct(&e.png, &info);
    return ok && hg_stage_check(file, error);
}

bool hg_png_write(hg_staged_file *file, const hg_png_source *source, hg_error *error) {
    return encode(file, source, NULL, error);
}

typedef struct {
    const uint8_t *rgb;
    int width;
} picture;

static bool picture_rows(const void *context, int first, int count, uint8_t *rows,
                         hg_error *error) {
    (void)error;
    const picture *p = context;
    memcpy(rows, p->rgb + 3 * hg_at(0, first, p->width), 3 * hg_at(0, count, p->width));
    return true;
}

bool hg_png_save_rgb(const char *path, int width, int height, const uint8_t *rgb, hg_error *error) {
    const picture whole = {rgb, width};
    const hg_png_source source = {width, height, HG_PNG_RGB8, .rows = picture_rows,
                                  .context = &whole};
    hg_staged_file file;
    const bool ok = hg_stage_open(&file, path, error) && hg_png_write(&file, &source, error) &&
                    hg_stage_commit(&file, 1, error);
    hg_stage_discard(&file, 1);
    return ok;
}
