#include "common/format/photo.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/text.h"
#include "common/format/sidecar.h"

#include <jpeglib.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { QUALITY = 88, BAND_ROWS = 128, BUFFER_BYTES = 1 << 16 };

typedef struct {
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_destination_mgr destination;
    hg_staged_file *file;
    const hg_photo_source *source;
    uint8_t *cover_bits;
    size_t covered, written;
    uint8_t buffer[BUFFER_BYTES];
} encoder;

static void on_error(j_common_ptr jpeg) {
    (void)jpeg; // our arguments are valid and writes never fail here, which leaves one cause
    hg_out_of_memory();
}

static void start_buffer(j_compress_ptr jpeg) {
    encoder *e = jpeg->client_data;
    e->destination.next_output_byte = e->buffer;
    e->destination.free_in_buffer = BUFFER_BYTES;
}

static void write_buffer(j_compress_ptr jpeg) {
    encoder *e = jpeg->client_data;
    hg_stage_write(e->file, e->buffer, BUFFER_BYTES - e->destination.free_in_buffer);
    e->written += BUFFER_BYTES - e->destination.free_in_buffer;
    start_buffer(jpeg);
}

static boolean write_full_buffer(j_compress_ptr jpeg) {
    jpeg->dest->free_in_buffer = 0;
    write_buffer(jpeg);
    return TRUE;
}

static void *make_band(void *context, int index, hg_error *error) {
    const hg_photo_source *source = ((const encoder *)context)->source;
    const int first = index * BAND_ROWS;
    hg_cells *rows = hg_cells_create(
        (hg_rect){0, first, source->width, hg_min(BAND_ROWS, source->height - first)},
        1U << HG_COLOURS);
    if (!source->rows(source->context, rows, error)) {
        free(rows);
        return NULL;
    }
    return rows;
}

static bool write_band(void *context, int index, void *made, hg_error *error) {
    (void)index;
    encoder *e = context;
    const hg_cells *rows = made;
    for (int y = 0; y < rows->rect.height; y++) {
        JSAMPROW row = (JSAMPROW)(rows->colours + hg_at(0, y, rows->rect.width));
        jpeg_write_scanlines(&e->jpeg, &row, 1);
    }
    const size_t first = hg_at(0, rows->rect.y, rows->rect.width);
    for (size_t i = 0; i < hg_rect_cells(rows->rect); i++) {
        const bool is_covered = rows->colours[i].cover > 0;
        e->cover_bits[(first + i) / 8] |= (uint8_t)(is_covered << (first + i) % 8);
        e->covered += is_covered;
    }
    return hg_stage_check(e->file, error);
}

static void append_cover(const encoder *e, size_t bytes) {
    uLongf size = compressBound(bytes);
    uint8_t *packed = hg_alloc(size + sizeof(uint32_t), 1);
    if (compress(packed, &size, e->cover_bits, bytes) != Z_OK) {
        hg_out_of_memory();
    }
    for (size_t i = 0; i < sizeof(uint32_t); i++) {
        packed[size + i] = (uint8_t)(e->written >> 8 * i);
    }
    hg_stage_write(e->file, packed, size + sizeof(uint32_t));
    free(packed);
}

bool hg_write_photo(hg_staged_file *file, const hg_photo_source *source, double *covered,
                    hg_error *error) {
    const size_t pixels = hg_at(0, source->height, source->width);
    encoder *e = hg_alloc_zero(1, sizeof *e);
    e->file = file;
    e->source = source;
    e->cover_bits = hg_alloc_zero(hg_cover_bytes(source->width, source->height), 1);
    e->destination = (struct jpeg_destination_mgr){
        .init_destination = start_buffer, write_full_buffer, write_buffer};
    e->jpeg.err = jpeg_std_error(&e->errors);
    e->errors.error_exit = on_error;
    jpeg_create_compress(&e->jpeg);
    e->jpeg.client_data = e;
    e->jpeg.dest = &e->destination;
    e->jpeg.image_width = (JDIMENSION)source->width;
    e->jpeg.image_height = (JDIMENSION)source->height;
    e->jpeg.input_components = sizeof(hg_colour);
    e->jpeg.in_color_space = JCS_EXT_RGBX;
    jpeg_set_defaults(&e->jpeg);
    jpeg_set_quality(&e->jpeg, QUALITY, TRUE);
    jpeg_start_compress(&e->jpeg, TRUE);
    char *comment = hg_format(HG_PHOTO_COMMENT "%s", source->heights_id);
    jpeg_write_marker(&e->jpeg, JPEG_COM, (const JOCTET *)comment, (unsigned)strlen(comment));
    const bool ok = hg_parallel_ordered(hg_ceil_div(source->height, BAND_ROWS), make_band,
                                        write_band, e, error);
    if (ok) {
        jpeg_finish_compress(&e->jpeg);
    }
    if (ok && e->covered < pixels) {
        append_cover(e, hg_cover_bytes(source->width, source->height));
    }
    *covered = (double)e->covered / (double)pixels;
    jpeg_destroy_compress(&e->jpeg);
    free(comment);
    free(e->cover_bits);
    free(e);
    return ok && hg_stage_check(file, error);
}
