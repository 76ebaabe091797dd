#include "prep/source/tiff_tile.h"

#include "common/base/memory.h"

#include <cpl_vsi.h>
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint8_t byte_vector __attribute__((vector_size(16)));

#ifdef __clang__
#define SHUFFLE __builtin_shufflevector
#else // gcc has the above only from version 12
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (byte_vector){__VA_ARGS__})
#endif

static bool has_structure(GDALDatasetH dataset, const char *name, const char *value) {
    const char *found = GDALGetMetadataItem(dataset, name, "IMAGE_STRUCTURE");
    return found && strcmp(found, value) == 0;
}

static bool is_suitable(GDALDatasetH dataset) {
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    return strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), "GTiff") == 0 &&
           GDALGetRasterCount(dataset) == 1 && GDALGetRasterDataType(band) == GDT_Float32 &&
           has_structure(dataset, "COMPRESSION", "DEFLATE") &&
           has_structure(dataset, "PREDICTOR", "3") &&
           !GDALGetMetadataItem(band, "NBITS", "IMAGE_STRUCTURE");
}

/// 0 when the block is not there.
static uint64_t block_number(GDALRasterBandH band, const char *what, int x, int y) {
    char name[64];
    snprintf(name, sizeof name, "BLOCK_%s_%d_%d", what, x, y);
    const char *text = GDALGetMetadataItem(band, name, "TIFF");
    return text ? strtoull(text, NULL, 10) : 0;
}

/// Each byte becomes the sum of all bytes up to it.
HG_VECTORIZED static void add_up(uint8_t *bytes, size_t count) {
    const byte_vector zero = {0};
    byte_vector carry = zero;
    size_t i = 0;
    for (; i + sizeof zero <= count; i += sizeof zero) {
        byte_vector v;
        memcpy(&v, bytes + i, sizeof v);
        v += SHUFFLE(zero, v, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
        v += SHUFFLE(zero, v, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29);
        v += SHUFFLE(zero, v, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27);
        v += SHUFFLE(zero, v, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23);
        const byte_vector sums = v + carry;
        carry += SHUFFLE(v, v, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15);
        memcpy(bytes + i, &sums, sizeof sums);
    }
    for (uint8_t sum = carry[0]; i < count; i++) {
        bytes[i] = sum = (uint8_t)(sum + bytes[i]);
    }
}

/// A row holds the highest byte of every float, then the second, and so on.
HG_VECTORIZED static void join_bytes(const uint8_t *restrict row, size_t stride, size_t count,
                                     float *restrict values) {
    for (size_t x = 0; x < count; x++) {
        const uint32_t bits = (uint32_t)row[x] << 24 | (uint32_t)row[stride + x] << 16 |
                              (uint32_t)row[2 * stride + x] << 8 | row[3 * stride + x];
        memcpy(&values[x], &bits, sizeof bits);
    }
}

typedef struct {
    GDALRasterBandH band;
    VSILFILE *file;
    struct libdeflate_decompressor *inflater;
    int width, height; ///< of a block
    size_t room;
    uint8_t *packed, *unpacked;
} block_reader;

static bool read_block(const block_reader *r, hg_rect part, int stride, float *values) {
    const uint64_t offset = block_number(r->band, "OFFSET", part.x / r->width, part.y / r->height);
    const uint64_t size = block_number(r->band, "SIZE", part.x / r->width, part.y / r->height);
    const size_t row_bytes = (size_t)r->width * sizeof(float);
    size_t unpacked_size = 0;
    if (offset == 0 || size == 0 || size > r->room || VSIFSeekL(r->file, offset, SEEK_SET) != 0 ||
        VSIFReadL(r->packed, 1, size, r->file) != size ||
        libdeflate_zlib_decompress(r->inflater, r->packed, size, r->unpacked,
                                   row_bytes * (size_t)r->height,
                                   &unpacked_size) != LIBDEFLATE_SUCCESS ||
        unpacked_size < row_bytes * (size_t)part.height) {
        return false;
    }
    for (int y = 0; y < part.height; y++) {
        uint8_t *row = r->unpacked + (size_t)y * row_bytes;
        add_up(row, row_bytes);
        join_bytes(row, (size_t)r->width, (size_t)part.width, values + hg_at(0, y, stride));
    }
    return true;
}

bool hg_read_tiff_tile(GDALDatasetH dataset, VSILFILE *file, hg_rect rect, float *values) {
    block_reader r = {.band = GDALGetRasterBand(dataset, 1), .file = file};
    GDALGetBlockSize(r.band, &r.width, &r.height);
    if (rect.x % r.width != 0 || rect.y % r.height != 0 || rect.width > r.width ||
        (double)r.width * r.height > 4096.0 * 4096) {
        return false;
    }
    r.room = hg_at(0, r.height, r.width) * sizeof(float) * 9 / 8 + 1024;
    r.packed = hg_alloc(2, r.room);
    r.unpacked = r.packed + r.room;
    r.inflater = libdeflate_alloc_decompressor();
    bool ok = r.inflater != NULL;
    for (int y = 0; ok && y < rect.height; y += r.height) {
        const hg_rect part = {rect.x, rect.y + y, rect.width, hg_min(r.height, rect.height - y)};
        ok = read_block(&r, part, rect.width, values + hg_at(0, y, rect.width));
    }
    libdeflate_free_decompressor(r.inflater);
    free(r.packed);
    return ok;
}

VSILFILE *hg_open_tiff_tiles(GDALDatasetH dataset) {
    VSILFILE *file = is_suitable(dataset) ? VSIFOpenL(GDALGetDescription(dataset), "rb") : NULL;
    char byte_order[2] = {0};
    // Writers disagree about this predictor in big-endian files.
    if (file && (VSIFReadL(byte_order, 1, 2, file) != 2 || byte_order[0] != 'I')) {
        VSIFCloseL(file);
        file = NULL;
    }
    return file;
}
