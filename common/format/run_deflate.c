#include "common/format/run_deflate.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 1 << 17, MIN_RUN = 4, MAX_RUN = 258 };
enum { END_OF_BLOCK = 256, FIRST_LENGTH = 257, SYMBOLS = 286 };
enum { MAX_CODE_BITS = 14, CODES_PER_WORD = 4 }; ///< four fit beside the bits of an unfinished byte
enum { LENGTH_CODES = 19, LENGTH_CODE_BITS = 4 };

typedef struct {
    uint32_t bits, count;
} code;

typedef struct {
    uint8_t *at;
    uint64_t bits;
    unsigned count;
} bit_writer;

typedef struct {
    uint8_t starts_run[BLOCK_BYTES + 1];
    struct {
        uint32_t start, length;
    } runs[BLOCK_BYTES / MIN_RUN + 1];        ///< the last is empty, and ends the block
    uint32_t counts[CODES_PER_WORD][SYMBOLS]; ///< apart, so that counting does not wait for itself
    code codes[SYMBOLS];
} block;

static inline void put(bit_writer *w, code c) {
    w->bits |= (uint64_t)c.bits << w->count;
    w->count += c.count;
}

static inline void flush(bit_writer *w) {
    const uint64_t little =
        __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? w->bits : __builtin_bswap64(w->bits);
    memcpy(w->at, &little, sizeof little);
    w->at += w->count / 8;
    w->bits >>= w->count & ~7U;
    w->count &= 7;
}

static void write_bits(bit_writer *w, uint32_t bits, uint32_t count) {
    put(w, (code){bits, count});
    flush(w);
}

static uint32_t reversed(uint32_t bits, uint32_t count) {
    uint32_t result = 0;
    for (uint32_t i = 0; i < count; i++) {
        result = result << 1 | (bits >> i & 1);
    }
    return result;
}

/// Sets the extra bits too.
static inline int symbol_of_length(uint32_t length, code *extra) {
    const uint32_t rest = length - 3;
    const uint32_t count = length == MAX_RUN ? 0 : (uint32_t)(29 - __builtin_clz(rest | 4));
    *extra = (code){rest & ((1U << count) - 1), count};
    return length == MAX_RUN ? SYMBOLS - 1 : (int)(FIRST_LENGTH + 4 * count + (rest >> count));
}

HG_VECTORIZED static void flag_runs(const uint8_t *restrict bytes, size_t size,
                                    uint8_t *restrict starts_run) {
    memset(starts_run, 0, size);
    for (size_t i = 1; i + MIN_RUN <= size; i++) {
        const uint8_t value = bytes[i - 1];
        starts_run[i] = (uint8_t)((bytes[i] ^ value) | (bytes[i + 1] ^ value) |
                                  (bytes[i + 2] ^ value) | (bytes[i + 3] ^ value)) == 0;
    }
    starts_run[size] = 1;
}

static void count_symbols(block *b, const uint8_t *bytes, uint32_t size) {
    memset(b->counts, 0, sizeof b->counts);
    flag_runs(bytes, size, b->starts_run);
    for (uint32_t at = 0, run = 0;; run++) {
        const uint32_t start =
            (uint32_t)((uint8_t *)memchr(b->starts_run + at, 1, size + 1 - at) - b->starts_run);
        for (; at + CODES_PER_WORD <= start; at += CODES_PER_WORD) {
            for (uint32_t i = 0; i < CODES_PER_WORD; i++) {
                b->counts[i][bytes[at + i]]++;
            }
        }
        for (; at < start; at++) {
            b->counts[0][bytes[at]]++;
        }
        b->runs[run].start = start;
        if (start == size) {
            b->runs[run].length = 0;
            return;
        }
        // The flags go on until the run's last MIN_RUN - 1 bytes.
        const uint8_t *end =
            memchr(b->starts_run + start, 0, size - start < MAX_RUN ? size - start : MAX_RUN);
        const uint32_t length =
            end ? (uint32_t)(end - b->starts_run) - start + MIN_RUN - 1 : MAX_RUN;
        b->runs[run].length = length < MAX_RUN ? length : MAX_RUN;
        b->counts[1][symbol_of_length(b->runs[run].length, &(code){0})]++;
        at += b->runs[run].length;
    }
}

static int compare_leaves(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

/// Huffman's tree, from two queues. `weights` starts with the leaves, lightest first, and ends as
/// their depths.
static void find_depths(uint32_t weights[2 * SYMBOLS], int leaves) {
    int parents[2 * SYMBOLS];
    const int root = 2 * leaves - 2;
    for (int node = leaves, leaf = 0, inner = leaves; node <= root; node++) {
        weights[node] = 0;
        for (int child = 0; child < 2; child++) {
            const int taken = leaf < leaves && (inner == node || weights[leaf] <= weights[inner])
                                  ? leaf++
                                  : inner++;
            weights[node] += weights[taken];
            parents[taken] = node;
        }
    }
    weights[root] = 0;
    for (int node = root - 1; node >= 0; node--) {
        weights[node] = weights[parents[node]] + 1;
    }
}

static void make_codes(block *b) {
    enum { SYMBOL_BITS = 9 };
    uint32_t leaves[SYMBOLS];
    int count = 0;
    for (uint32_t symbol = 0; symbol < SYMBOLS; symbol++) {
        uint32_t uses = symbol == END_OF_BLOCK || symbol == 0; // a tree needs two leaves
        for (int i = 0; i < CODES_PER_WORD; i++) {
            uses += b->counts[i][symbol];
        }
        leaves[count] = uses << SYMBOL_BITS | symbol;
        count += uses > 0;
    }
    qsort(leaves, (size_t)count, sizeof *leaves, compare_leaves);
    uint32_t depths[2 * SYMBOLS] = {MAX_CODE_BITS + 1};
    // Rare symbols count for more until none lies too deep.
    for (uint32_t least = 1; depths[0] > MAX_CODE_BITS; least *= 2) {
        for (int i = 0; i < count; i++) {
            depths[i] = leaves[i] >> SYMBOL_BITS > least ? leaves[i] >> SYMBOL_BITS : least;
        }
        find_depths(depths, count);
    }
    uint32_t next[MAX_CODE_BITS + 2] = {0};
    memset(b->codes, 0, sizeof b->codes);
    for (int i = 0; i < count; i++) {
        b->codes[leaves[i] % (1 << SYMBOL_BITS)].count = depths[i];
        next[depths[i] + 1]++;
    }
    for (int bits = 2; bits <= MAX_CODE_BITS; bits++) {
        next[bits] = (next[bits - 1] + next[bits]) << 1;
    }
    for (code *c = b->codes; c < b->codes + SYMBOLS; c++) {
        c->bits = reversed(next[c->count]++, c->count);
    }
}

/// The code lengths are stored plainly, in four bits each. The one distance, 1, has one bit.
static void write_header(const block *b, bit_writer *w) {
    enum { DYNAMIC = 2, REPEAT_CODES = 3 };
    write_bits(w, DYNAMIC << 1, 3);
    write_bits(w, SYMBOLS - FIRST_LENGTH, 5);
    write_bits(w, 0, 5);
    write_bits(w, LENGTH_CODES - 4, 4);
    for (int i = 0; i < LENGTH_CODES; i++) {
        write_bits(w, i < REPEAT_CODES ? 0 : LENGTH_CODE_BITS, 3);
    }
    for (int symbol = 0; symbol <= SYMBOLS; symbol++) {
        write_bits(w, reversed(symbol < SYMBOLS ? b->codes[symbol].count : 1, LENGTH_CODE_BITS),
                   LENGTH_CODE_BITS);
    }
}

HG_VECTORIZED static void write_symbols(const block *restrict b, const uint8_t *restrict bytes,
                                        bit_writer *writer) {
    bit_writer w = *writer;
    for (uint32_t at = 0, run = 0;; run++) {
        const uint32_t start = b->runs[run].start;
        for (; at + CODES_PER_WORD <= start; at += CODES_PER_WORD) {
            for (uint32_t i = 0; i < CODES_PER_WORD; i++) {
                put(&w, b->codes[bytes[at + i]]);
            }
            flush(&w);
        }
        for (; at < start; at++) {
            put(&w, b->codes[bytes[at]]);
        }
        flush(&w);
        if (b->runs[run].length == 0) {
            break;
        }
        code extra;
        put(&w, b->codes[symbol_of_length(b->runs[run].length, &extra)]);
        put(&w, (code){extra.bits, extra.count + 1});
        flush(&w);
        at += b->runs[run].length;
    }
    write_bits(&w, b->codes[END_OF_BLOCK].bits, b->codes[END_OF_BLOCK].count);
    *writer = w;
}

size_t hg_deflate_runs(const uint8_t *bytes, size_t size, bool is_last, uint8_t *out) {
    block *b = hg_alloc(1, sizeof *b);
    bit_writer w = {out};
    for (size_t done = 0; done < size; done += BLOCK_BYTES) {
        count_symbols(b, bytes + done,
                      (uint32_t)(size - done < BLOCK_BYTES ? size - done : BLOCK_BYTES));
        make_codes(b);
        write_header(b, &w);
        write_symbols(b, bytes + done, &w);
    }
    // An empty stored block ends on a byte boundary.
    write_bits(&w, is_last, 3);
    write_bits(&w, 0, -w.count & 7);
    write_bits(&w, 0xFFFF0000, 32);
    free(b);
    return (size_t)(w.at - out);
}
