// Archives with more tiles than a test of the program has time for.
#include "tests/unit/check.h"

#include "prep/write/pmtiles.h"

#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

enum { ROOT_AT = 8, LEAVES_AT = 40, DATA_AT = 56, ADDRESSED_AT = 72 }; // in the header
enum { MOST_ENTRIES = 8192, TILES = 30000 };

TEST(ids_follow_the_hilbert_curve_of_the_specification) {
    assert_int_equal(hg_pmtiles_id(0, 0, 0), 0);
    assert_int_equal(hg_pmtiles_id(1, 0, 1), 2);
    assert_int_equal(hg_pmtiles_id(1, 1, 0), 4);
    assert_int_equal(hg_pmtiles_id(2, 0, 0), 5);
    assert_int_equal(hg_pmtiles_id(12, 3423, 1763), 19078479);
}

static uint64_t field_at(const char *file, int offset) {
    uint64_t number = 0;
    for (int i = 7; i >= 0; i--) {
        number = number << 8 | (uint8_t)file[offset + i];
    }
    return number;
}

static uint64_t next_varint(const uint8_t **bytes) {
    uint64_t number = 0;
    for (int shift = 0; shift == 0 || (*bytes)[-1] & 0x80; shift += 7) {
        number |= (uint64_t)(*(*bytes)++ & 0x7F) << shift;
    }
    return number;
}

typedef struct {
    int count;
    uint64_t ids[MOST_ENTRIES], runs[MOST_ENTRIES], sizes[MOST_ENTRIES], offsets[MOST_ENTRIES];
} directory;

static void read_directory(const char *packed, uint64_t size, directory *d) {
    static uint8_t plain[sizeof(directory)];
    z_stream stream = {(const uint8_t *)packed, (uInt)size, .next_out = plain, sizeof plain};
    assert_int_equal(inflateInit2(&stream, MAX_WBITS + 16), Z_OK);
    assert_int_equal(inflate(&stream, Z_FINISH), Z_STREAM_END);
    inflateEnd(&stream);
    const uint8_t *at = plain;
    d->count = (int)next_varint(&at);
    assert_in_range(d->count, 1, MOST_ENTRIES);
    uint64_t *columns[] = {d->ids, d->runs, d->sizes, d->offsets};
    for (int i = 0; i < 4 * d->count; i++) {
        columns[i / d->count][i % d->count] = next_varint(&at);
    }
    d->offsets[0]--;
    for (int i = 1; i < d->count; i++) {
        d->ids[i] += d->ids[i - 1];
        d->offsets[i] = d->offsets[i] ? d->offsets[i] - 1 : d->offsets[i - 1] + d->sizes[i - 1];
    }
}

/// Scattered, so that the directory does not shrink to nothing.
static uint64_t id_of(int tile) {
    return 1000U * (uint64_t)tile + crc32(0, (const uint8_t *)&tile, sizeof tile) % 999;
}

TEST(a_large_directory_is_split_into_leaves) {
    hg_staged_file file = {.stream = tmpfile()};
    hg_pmtiles *archive = hg_pmtiles_start(&file);
    for (int tile = 0; tile < TILES; tile++) {
        hg_pmtiles_add(archive, id_of(tile), &tile, sizeof tile);
    }
    const hg_pmtiles_facts facts = {14, .metadata = json_object_new_object()};
    hg_error error;
    assert_true(hg_pmtiles_finish(archive, &facts, &error));
    hg_pmtiles_free(archive);
    json_object_put(facts.metadata);
    static char bytes[1 << 20];
    rewind(file.stream);
    const size_t size = fread(bytes, 1, sizeof bytes, file.stream);
    fclose(file.stream);
    assert_int_equal(size, field_at(bytes, LEAVES_AT) + field_at(bytes, LEAVES_AT + 8));

    static directory root;
    static directory leaf;
    read_directory(bytes + field_at(bytes, ROOT_AT), field_at(bytes, ROOT_AT + 8), &root);
    int tile = 0;
    for (int i = 0; i < root.count; i++) {
        assert_true(root.runs[i] == 0 && root.ids[i] == id_of(tile));
        read_directory(bytes + field_at(bytes, LEAVES_AT) + root.offsets[i], root.sizes[i], &leaf);
        for (int j = 0; j < leaf.count; j++, tile++) {
            assert_true(leaf.runs[j] == 1 && leaf.ids[j] == id_of(tile));
            assert_memory_equal(bytes + field_at(bytes, DATA_AT) + leaf.offsets[j], &tile,
                                sizeof tile);
        }
    }
    assert_true(tile == TILES && field_at(bytes, ADDRESSED_AT) == TILES);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ids_follow_the_hilbert_curve_of_the_specification),
        cmocka_unit_test(a_large_directory_is_split_into_leaves)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
