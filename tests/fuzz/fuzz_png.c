#include "tests/fuzz/fuzz.h"

#include "common/base/memory.h"
#include "common/format/png_read.h"

#include <string.h>
#include <zlib.h>

/// Otherwise nearly every mutation would end at libpng's checksum test.
static void mend_checksums(uint8_t *png, size_t size) {
    for (size_t at = 8; at + 12 <= size;) {
        size_t length = 0;
        for (size_t i = 0; i < 4; i++) {
            length = length << 8 | png[at + i];
        }
        if (length > size - at - 12) {
            return;
        }
        const uLong crc = crc32(0, png + at + 4, (uInt)length + 4);
        for (size_t i = 0; i < 4; i++) {
            png[at + 8 + length + i] = (uint8_t)(crc >> (24 - 8 * i));
        }
        at += length + 12;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0) {
        return 0;
    }
    uint8_t *png = memcpy(hg_alloc(size, 1), data, size);
    mend_checksums(png, size);
    for (hg_png_mode mode = HG_READ_GREY; mode <= HG_READ_RGBA; mode++) {
        hg_png_image image;
        hg_error error;
        hg_png_reader *reader = hg_png_open(fmemopen(png, size, "rb"), "png", mode, &image, &error);
        const uint32_t *row = reader ? hg_png_row(reader, 0, &error) : NULL;
        const uint32_t first = row ? row[image.width - 1] : 0;
        if (row && hg_png_row(reader, image.height - 1, &error)) {
            row = hg_png_row(reader, 0, &error);
            REQUIRE(row && row[image.width - 1] == first);
        }
        hg_png_close(reader);
        hg_png_image_free(&image);
    }
    free(png);
    return 0;
}
