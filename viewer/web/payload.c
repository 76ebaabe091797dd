#include "viewer/web/payload.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <libdeflate.h>
#include <limits.h>
#include <stdlib.h>

enum { LEVEL = 6, TRIAL_CELLS = 1 << 20, BYTE_TO_SAMPLE = 257 };

/// The numbers are part of the page's format.
typedef enum { NO_GUESS, MEDIAN_GUESS, PLANE_GUESS, GUESS_COUNT } guess_kind;

json_object *hg_base64(const uint8_t *bytes, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char *text = hg_alloc_zero(size / 3 + 2, 4);
    for (size_t i = 0; i < size; i += 3) {
        uint32_t bits = 0;
        for (size_t j = 0; j < 3; j++) {
            bits = bits << 8 | (i + j < size ? bytes[i + j] : 0);
        }
        for (size_t j = 0; j < 4; j++) {
            text[i / 3 * 4 + j] = (char)(i + j <= size ? digits[bits >> (18 - 6 * j) & 63] : '=');
        }
    }
    json_object *json = json_object_new_string(text);
    free(text);
    return json;
}

json_object *hg_pack_bytes(const uint8_t *bytes, size_t size) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(LEVEL);
    if (!compressor) {
        hg_out_of_memory();
    }
    const size_t room = libdeflate_zlib_compress_bound(compressor, size);
    uint8_t *packed = hg_alloc(room, 1);
    json_object *text =
        hg_base64(packed, libdeflate_zlib_compress(compressor, bytes, size, packed, room));
    free(packed);
    libdeflate_free_compressor(compressor);
    return text;
}

static json_object *pack_rows(const uint16_t *samples, int width, int height, int unit,
                              guess_kind kind) {
    const size_t cells = hg_at(0, height, width);
    const int planes = unit == 1 ? 2 : 1;
    uint8_t *bytes = hg_alloc(cells, 2);
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const uint16_t *at = samples + hg_at(x, y, width);
            const int left = x > 0 ? at[-1] / unit : 0;
            const int up = y > 0 ? at[-width] / unit : 0;
            const int plane = left + up - (x > 0 && y > 0 ? at[-width - 1] / unit : 0);
            const int guesses[GUESS_COUNT] = {
                0, hg_clamp(plane, hg_min(left, up), hg_max(left, up)), plane};
            // With the offset, small misses of either sign have a high byte of 0.
            const unsigned miss = (unsigned)(*at / unit - guesses[kind] + 128);
            bytes[at - samples] = (uint8_t)miss;
            bytes[cells + (size_t)(at - samples)] = (uint8_t)(miss >> 8);
        }
    }
    json_object *text = hg_pack_bytes(bytes, cells * (size_t)planes);
    free(bytes);
    return text;
}

json_object *hg_pack_samples(const uint16_t *samples, int width, int height) {
    int unit = BYTE_TO_SAMPLE; // a map of 8 bits needs one plane
    for (size_t i = 0; unit > 1 && i < hg_at(0, height, width); i++) {
        unit = samples[i] % BYTE_TO_SAMPLE == 0 ? unit : 1;
    }
    const int trial_rows = hg_clamp(TRIAL_CELLS / width, 1, height);
    guess_kind best = NO_GUESS;
    int best_size = INT_MAX;
    for (guess_kind kind = NO_GUESS; kind < GUESS_COUNT; kind++) {
        json_object *trial = pack_rows(samples + hg_at(0, (height - trial_rows) / 2, width), width,
                                       trial_rows, unit, kind);
        if (json_object_get_string_len(trial) < best_size) {
            best = kind;
            best_size = json_object_get_string_len(trial);
        }
        json_object_put(trial);
    }
    return HG_JSON({"unit", hg_json_number(unit)}, {"guess", hg_json_number(best)},
                   {"data", pack_rows(samples, width, height, unit, best)});
}
