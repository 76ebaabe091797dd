#include "prep/source/text/tiff_header.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <string.h>

enum { BIG_TIFF = 43, OFFSET_BYTES = 8, SHORT = 3, LONG = 4, LONG8 = 16 };

enum {
    IMAGE_WIDTH = 256,
    IMAGE_LENGTH = 257,
    BITS_PER_SAMPLE = 258,
    PHOTOMETRIC = 262,
    STRIP_OFFSETS = 273,
    STRIP_BYTE_COUNTS = 279,
    SAMPLE_FORMAT = 339,
};

enum { BLACK_IS_ZERO = 1, IEEE_FLOAT = 3 };

typedef struct __attribute__((packed)) {
    uint16_t tag, type;
    uint64_t count;
    union {
        uint16_t short_value;
        uint32_t long_value;
        uint64_t long8_value;
    };
} field;

typedef struct __attribute__((packed)) {
    char order[2];
    uint16_t version, offset_bytes, zero;
    uint64_t directory;
    uint64_t field_count; ///< the directory starts here
} opening;

/// In this machine's byte order, as the floats are. libtiff cuts the one strip into small ones.
void hg_write_tiff_header(int width, int height, uint8_t header[HG_TIFF_HEADER_BYTES]) {
    const field fields[] = {
        {IMAGE_WIDTH, LONG, 1, .long_value = (uint32_t)width},
        {IMAGE_LENGTH, LONG, 1, .long_value = (uint32_t)height},
        {BITS_PER_SAMPLE, SHORT, 1, .short_value = 8 * sizeof(float)},
        {PHOTOMETRIC, SHORT, 1, .short_value = BLACK_IS_ZERO},
        {STRIP_OFFSETS, LONG8, 1, .long8_value = HG_TIFF_HEADER_BYTES},
        {STRIP_BYTE_COUNTS, LONG8, 1, .long8_value = hg_at(0, height, width) * sizeof(float)},
        {SAMPLE_FORMAT, SHORT, 1, .short_value = IEEE_FLOAT},
    };
    const char order = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 'M' : 'I';
    const opening start = {
        {order, order},  BIG_TIFF, OFFSET_BYTES, 0, offsetof(opening, field_count),
        HG_COUNT(fields)};
    memset(header, 0, HG_TIFF_HEADER_BYTES);
    memcpy(header, &start, sizeof start);
    memcpy(header + sizeof start, fields, sizeof fields);
}
