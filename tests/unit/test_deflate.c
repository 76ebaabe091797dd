#include "common/base/memory.h"
#include "common/format/run_deflate.h"
#include "tests/unit/check.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { MOST_BYTES = 200000 };

static uint32_t next_random(uint32_t *state) {
    *state = *state * 1664525 + 1013904223;
    return *state >> 8;
}

/// In two pieces, which zlib must read as one stream.
static size_t round_trip(const uint8_t *bytes, size_t size) {
    uint8_t *packed = hg_alloc(2, hg_deflate_room(size));
    uint8_t *back = hg_alloc(size + 1, 1);
    const size_t first = hg_deflate_runs(bytes, size / 3, false, packed);
    const size_t second = hg_deflate_runs(bytes + size / 3, size - size / 3, true, packed + first);
    assert_true(second + sizeof(uint64_t) <= hg_deflate_room(size - size / 3));
    z_stream stream = {packed, (uInt)(first + second), .next_out = back, (uInt)size + 1};
    assert_int_equal(inflateInit2(&stream, -MAX_WBITS), Z_OK);
    assert_int_equal(inflate(&stream, Z_FINISH), Z_STREAM_END);
    assert_int_equal(stream.total_out, size);
    assert_int_equal(stream.avail_in, 0);
    assert_memory_equal(back, bytes, size);
    inflateEnd(&stream);
    free(back);
    free(packed);
    return first + second;
}

TEST(runs_of_any_length) {
    uint8_t *bytes = hg_alloc(MOST_BYTES, 1);
    uint32_t seed = 1;
    for (uint32_t longest = 1; longest < MOST_BYTES; longest *= 3) {
        for (size_t i = 0, left = 0; i < MOST_BYTES; i++, left--) {
            bytes[i] = left > 0 ? bytes[i - 1] : (uint8_t)(next_random(&seed) >> 8);
            left = left > 0 ? left : 1 + next_random(&seed) % longest;
        }
        assert_true(round_trip(bytes, MOST_BYTES) < 8 * MOST_BYTES / longest + 3000);
        for (size_t size = 0; size < 20; size++) {
            round_trip(bytes, size);
        }
    }
    free(bytes);
}

/// Counts that double give the deepest tree.
TEST(very_rare_bytes) {
    uint8_t *bytes = hg_alloc(MOST_BYTES, 1);
    for (unsigned i = 0; i < MOST_BYTES; i++) {
        bytes[i] = (uint8_t)__builtin_ctz(i + 1);
    }
    assert_true(round_trip(bytes, MOST_BYTES) < MOST_BYTES / 3);
    free(bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(runs_of_any_length),
                                       cmocka_unit_test(very_rare_bytes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
