#include "common/format/photo.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/format/sidecar.h"

#include <jpeglib.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { MAX_FILE_BYTES = 256 << 20, MAX_COMMENT_BYTES = 100, MAX_PIXELS_PER_BYTE = 600 };

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    jmp_buf failure;
    hg_error *error;
    hg_cells *cells;
} decoder;

static void on_error(j_common_ptr jpeg) {
    decoder *d = jpeg->client_data;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    hg_set_error(d->error, HG_EXIT_FAILED, "damaged JPEG: %s", message);
    longjmp(d->failure, 1);
}

/// libjpeg only warns of a file that is cut off, and makes up the rest.
static void on_message(j_common_ptr jpeg, int level) {
    if (level < 0) {
        on_error(jpeg);
    }
}

static bool names_another(const decoder *d, const char *heights_id) {
    const size_t start = strlen(HG_PHOTO_COMMENT);
    for (jpeg_saved_marker_ptr m = d->jpeg.marker_list; m && heights_id; m = m->next) {
        if (m->data_length >= start && memcmp(m->data, HG_PHOTO_COMMENT, start) == 0) {
            return m->data_length - start != strlen(heights_id) ||
                   memcmp(m->data + start, heights_id, strlen(heights_id)) != 0;
        }
    }
    return false;
}

/// A file without one is covered all over.
static bool apply_cover(const decoder *d, const uint8_t *bytes, size_t size, int shrink) {
    const uint8_t *end = bytes + size - sizeof(uint32_t);
    const size_t image_bytes =
        end[0] | (size_t)end[1] << 8 | (size_t)end[2] << 16 | (size_t)end[3] << 24;
    if (image_bytes < 2 || image_bytes >= size - sizeof(uint32_t) ||
        bytes[image_bytes - 2] != 0xFF || bytes[image_bytes - 1] != JPEG_EOI) {
        return true;
    }
    const int width = (int)d->jpeg.image_width;
    const int height = (int)d->jpeg.image_height;
    const size_t needed = hg_cover_bytes(width, height);
    uLongf found = needed;
    uint8_t *bits = hg_alloc(needed, 1);
    const bool ok = uncompress(bits, &found, bytes + image_bytes, size - image_bytes) == Z_OK &&
                    found == needed;
    const hg_rect rect = d->cells->rect;
    for (int y = 0; ok && y < rect.height; y++) {
        for (int x = 0; x < rect.width; x++) {
            const size_t i = hg_at(hg_min(x * shrink + shrink / 2, width - 1),
                                   hg_min(y * shrink + shrink / 2, height - 1), width);
            d->cells->colours[hg_at(x, y, rect.width)].cover =
                bits[i / 8] >> i % 8 & 1 ? UINT8_MAX : 0;
        }
    }
    free(bits);
    return ok || HG_FAIL(d->error, "damaged JPEG: its mask cannot be read");
}

static bool decode(decoder *d, const uint8_t *bytes, size_t size, const char *heights_id,
                   int shrink) {
    if (setjmp(d->failure)) {
        return false;
    }
    jpeg_create_decompress(&d->jpeg);
    jpeg_mem_src(&d->jpeg, bytes, size);
    jpeg_save_markers(&d->jpeg, JPEG_COM, MAX_COMMENT_BYTES);
    jpeg_read_header(&d->jpeg, TRUE);
    const double pixels = (double)d->jpeg.image_width * d->jpeg.image_height;
    if (names_another(d, heights_id)) {
        return HG_FAIL(d->error, "it belongs to another heightmap");
    }
    if (d->jpeg.image_width > HG_MAX_PHOTO_SIDE_PX || d->jpeg.image_height > HG_MAX_PHOTO_SIDE_PX ||
        pixels > HG_MAX_PHOTO_PIXELS) {
        return HG_FAIL(d->error, "a photo may have %d million pixels, and %d a side",
                       HG_MAX_PHOTO_PIXELS / 1000000, HG_MAX_PHOTO_SIDE_PX);
    }
    if (pixels > (double)size * MAX_PIXELS_PER_BYTE) {
        return HG_FAIL(d->error, "damaged JPEG: the file is too short for its pixels");
    }
    d->jpeg.out_color_space = JCS_EXT_RGBA;
    d->jpeg.scale_num = 1;
    d->jpeg.scale_denom = (unsigned)shrink;
    jpeg_start_decompress(&d->jpeg);
    d->cells = hg_cells_create(
        (hg_rect){0, 0, (int)d->jpeg.output_width, (int)d->jpeg.output_height}, 1U << HG_COLOURS);
    while (d->jpeg.output_scanline < d->jpeg.output_height) {
        JSAMPROW row = (JSAMPROW)(d->cells->colours +
                                  hg_at(0, (int)d->jpeg.output_scanline, d->cells->rect.width));
        jpeg_read_scanlines(&d->jpeg, &row, 1);
    }
    jpeg_finish_decompress(&d->jpeg);
    return apply_cover(d, bytes, size, shrink);
}

hg_cells *hg_decode_photo(const uint8_t *bytes, size_t size, const char *heights_id, int shrink,
                          hg_error *error) {
    decoder *d = hg_alloc_zero(1, sizeof *d);
    d->error = error;
    d->jpeg.client_data = d;
    d->jpeg.err = jpeg_std_error(&d->errors);
    d->errors.error_exit = on_error;
    d->errors.emit_message = on_message;
    const bool ok = decode(d, bytes, size, heights_id, shrink);
    hg_cells *cells = ok ? d->cells : NULL;
    free(ok ? NULL : d->cells);
    jpeg_destroy_decompress(&d->jpeg);
    free(d);
    return cells;
}

hg_cells *hg_read_photo(const char *path, const char *heights_id, int shrink, hg_error *error) {
    size_t size = 0;
    char *bytes = hg_read_file(path, MAX_FILE_BYTES, &size, error);
    hg_cells *cells =
        bytes ? hg_decode_photo((const uint8_t *)bytes, size, heights_id, shrink, error) : NULL;
    if (bytes && !cells) {
        hg_prefix_error(error, "%s", path);
    }
    free(bytes);
    return cells;
}
