#include "prep/write/pmtiles.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <errno.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#define UNITS_PER_DEG 1e7
enum { HEADER_BYTES = 127, FIRST_REQUEST_BYTES = 16384 }; // which must hold the root directory
enum { LEAF_ENTRIES = 4096, GZIP_LEVEL = 6 };
enum { VERSION = 3, UNCOMPRESSED = 1, GZIP = 2, PNG_TILES = 2 };

typedef struct {
    uint64_t id, offset, size;
    uint64_t run; ///< of tiles that are alike; 0 for a leaf directory
} entry;

typedef struct {
    uint8_t *bytes;
    size_t size;
} buffer;

struct hg_pmtiles {
    hg_staged_file *file;
    entry *entries;
    int count;
    uint64_t tiles, contents, data_bytes;
    buffer last; ///< a sea is one tile over and over
};

uint64_t hg_pmtiles_id(int zoom, int x, int y) {
    uint64_t id = ((UINT64_C(1) << 2 * zoom) - 1) / 3;
    for (int half = 1 << zoom >> 1; half > 0; half /= 2) {
        const bool is_east = x >= half;
        const bool is_south = y >= half;
        id += (uint64_t)half * (uint64_t)half * (is_east ? 3U - is_south : is_south);
        const int own_x = x % half;
        const int own_y = y % half;
        // The curve runs through the northern quarters mirrored in one diagonal or the other.
        x = is_south ? own_x : (is_east ? half - 1 - own_y : own_y);
        y = is_south ? own_y : (is_east ? half - 1 - own_x : own_x);
    }
    return id;
}

hg_pmtiles *hg_pmtiles_start(hg_staged_file *file) {
    static const uint8_t room[FIRST_REQUEST_BYTES];
    hg_pmtiles *archive = hg_alloc_zero(1, sizeof *archive);
    archive->file = file;
    hg_stage_write(file, room, sizeof room);
    return archive;
}

void hg_pmtiles_add(hg_pmtiles *archive, uint64_t id, const void *png, size_t size) {
    buffer *last = &archive->last;
    archive->tiles++;
    if (archive->count == 0 || size != last->size || memcmp(png, last->bytes, size) != 0) {
        hg_stage_write(archive->file, png, size);
        *last = (buffer){memcpy(hg_resize(last->bytes, size, 1), png, size), size};
        archive->data_bytes += size;
        archive->contents++;
    } else {
        entry *before = &archive->entries[archive->count - 1];
        if (before->id + before->run == id) {
            before->run++;
            return;
        }
    }
    HG_APPEND(archive->entries, archive->count, ((entry){id, archive->data_bytes - size, size, 1}));
}

static void put_fixed(buffer *b, uint64_t number, int bytes) {
    for (int i = 0; i < bytes; i++) {
        HG_APPEND(b->bytes, b->size, (uint8_t)(number >> 8 * i));
    }
}

static void put_varint(buffer *b, uint64_t number) {
    for (; number > INT8_MAX; number >>= 7) {
        put_fixed(b, number | 0x80, 1);
    }
    put_fixed(b, number, 1);
}

static void put_degrees(buffer *b, double angle_deg) {
    put_fixed(b, (uint64_t)llround(angle_deg * UNITS_PER_DEG), sizeof(int32_t));
}

static buffer gzipped(const void *data, size_t size) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(GZIP_LEVEL);
    if (!compressor) {
        hg_out_of_memory();
    }
    const size_t room = libdeflate_gzip_compress_bound(compressor, size);
    buffer packed = {hg_alloc(room, 1)};
    packed.size = libdeflate_gzip_compress(compressor, data, size, packed.bytes, room);
    libdeflate_free_compressor(compressor);
    return packed;
}

static buffer directory_of(const entry *entries, int count) {
    buffer b = {0};
    put_varint(&b, (uint64_t)count);
    for (int i = 0; i < count; i++) {
        put_varint(&b, entries[i].id - (i > 0 ? entries[i - 1].id : 0));
    }
    for (int i = 0; i < count; i++) {
        put_varint(&b, entries[i].run);
    }
    for (int i = 0; i < count; i++) {
        put_varint(&b, entries[i].size);
    }
    for (int i = 0; i < count; i++) {
        const bool follows =
            i > 0 && entries[i].offset == entries[i - 1].offset + entries[i - 1].size;
        put_varint(&b, follows ? 0 : entries[i].offset + 1);
    }
    const buffer packed = gzipped(b.bytes, b.size);
    free(b.bytes);
    return packed;
}

/// Takes over the buffer, and returns its size.
static size_t write_buffer(hg_staged_file *file, buffer b) {
    hg_stage_write(file, b.bytes, b.size);
    free(b.bytes);
    return b.size;
}

/// Returns the root directory. When that cannot hold all entries, it points at leaves.
static buffer write_leaves(const hg_pmtiles *archive, uint64_t *leaf_bytes) {
    enum { ROOM = FIRST_REQUEST_BYTES - HEADER_BYTES, MOST_ENTRY_BYTES = 32 };
    enum { MOST_LEAVES = ROOM / MOST_ENTRY_BYTES };
    const buffer all = directory_of(archive->entries, archive->count);
    if (all.size <= ROOM) {
        return all;
    }
    free(all.bytes);
    const int per_leaf = hg_max(LEAF_ENTRIES, hg_ceil_div(archive->count, MOST_LEAVES));
    entry *leaves = hg_alloc(MOST_LEAVES, sizeof *leaves);
    int count = 0;
    for (int first = 0; first < archive->count; first += per_leaf) {
        const entry *entries = archive->entries + first;
        const size_t size = write_buffer(
            archive->file, directory_of(entries, hg_min(per_leaf, archive->count - first)));
        leaves[count++] = (entry){entries->id, *leaf_bytes, size};
        *leaf_bytes += size;
    }
    const buffer root = directory_of(leaves, count);
    free(leaves);
    return root;
}

bool hg_pmtiles_finish(hg_pmtiles *archive, const hg_pmtiles_facts *facts, hg_error *error) {
    hg_staged_file *file = archive->file;
    const char *metadata = hg_json_line(facts->metadata);
    const uint64_t metadata_at = FIRST_REQUEST_BYTES + archive->data_bytes;
    const uint64_t metadata_bytes = write_buffer(file, gzipped(metadata, strlen(metadata)));
    uint64_t leaf_bytes = 0;
    const buffer root = write_leaves(archive, &leaf_bytes);
    // clang-format off
    const uint64_t numbers[] = {
        HEADER_BYTES, root.size,
        metadata_at, metadata_bytes,
        metadata_at + metadata_bytes, leaf_bytes,
        FIRST_REQUEST_BYTES, archive->data_bytes,
        archive->tiles, (uint64_t)archive->count, archive->contents};
    // clang-format on
    const bool is_clustered = true;
    const int kinds[] = {is_clustered, GZIP, UNCOMPRESSED, PNG_TILES, 0, facts->max_zoom};
    const double bounds_deg[] = {HG_BOX_VALUES(facts->bounds_deg)};
    buffer header = {0};
    for (const char *letter = "PMTiles"; *letter; letter++) {
        put_fixed(&header, (uint64_t)*letter, 1);
    }
    put_fixed(&header, VERSION, 1);
    for (size_t i = 0; i < HG_COUNT(numbers); i++) {
        put_fixed(&header, numbers[i], sizeof *numbers);
    }
    for (size_t i = 0; i < HG_COUNT(kinds); i++) {
        put_fixed(&header, (uint64_t)kinds[i], 1);
    }
    for (size_t i = 0; i < HG_COUNT(bounds_deg); i++) {
        put_degrees(&header, bounds_deg[i]);
    }
    put_fixed(&header, (uint64_t)facts->center_zoom, 1);
    put_degrees(&header, facts->center_deg[0]);
    put_degrees(&header, facts->center_deg[1]);
    if (!file->failure && fseeko(file->stream, 0, SEEK_SET) != 0) {
        file->failure = errno;
    }
    write_buffer(file, header);
    write_buffer(file, root);
    return hg_stage_check(file, error);
}

void hg_pmtiles_free(hg_pmtiles *archive) {
    free(archive->last.bytes);
    free(archive->entries);
    free(archive);
}
