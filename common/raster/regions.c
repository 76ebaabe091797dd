#include "common/raster/regions.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <limits.h>
#include <stdlib.h>

enum { WORD_BITS = 64, ENDS_AT_ONCE = 8 };

static int find_root(int *parents, int run) {
    while (parents[run] != run) {
        run = parents[run] = parents[parents[run]];
    }
    return run;
}

static inline uint64_t word_of(const uint8_t *flags, int count) {
    uint64_t bits = 0;
    int x = 0;
#pragma GCC unroll 8
    for (; x + CHAR_BIT <= count; x += CHAR_BIT) {
        bits |= (uint64_t)hg_bits_of(flags + x) << x;
    }
    for (; x < count; x++) {
        bits |= (uint64_t)flags[x] << x;
    }
    return bits;
}

/// Where each run starts and where it has ended. Returns how many such places there are.
static inline int find_run_ends(const uint8_t *row, int width, int16_t *ends) {
    int count = 0;
    uint64_t before = 0;
    for (int x = 0; x <= width; x += WORD_BITS) {
        const uint64_t bits =
            width - x >= WORD_BITS ? word_of(row + x, WORD_BITS) : word_of(row + x, width - x);
        uint64_t changes = bits ^ (bits << 1 | before);
        int16_t *next = ends + count;
        count += __builtin_popcountll(changes);
        do { // a fixed number at a time, as a branch on each would mostly be guessed wrong
            for (int i = 0; i < ENDS_AT_ONCE; i++, changes &= changes - 1) {
                *next++ = (int16_t)(x + __builtin_ctzll(changes | UINT64_C(1) << (WORD_BITS - 1)));
            }
        } while (changes);
        before = bits >> (WORD_BITS - 1);
    }
    return count;
}

HG_VECTORIZED hg_regions hg_find_regions(const uint8_t *mask, int width, int height) {
    const size_t most = hg_at(0, height, (width + 1) / 2);
    hg_regions r = {.runs = hg_alloc(most, sizeof *r.runs),
                    .region_of = hg_alloc(most, sizeof(int))};
    int *parents = r.region_of; // a root is the first run of its region
    int above = 0;              // the first run of the row above that may still touch
    int16_t *ends = hg_alloc((size_t)width + 1 + ENDS_AT_ONCE, sizeof *ends);
    for (int y = 0; y < height; y++) {
        const int end_count = find_run_ends(mask + hg_at(0, y, width), width, ends);
        const int row_start = r.run_count;
        for (int i = 0; i + 1 < end_count; i += 2) {
            const int16_t from = ends[i];
            const int16_t to = ends[i + 1];
            const int run = r.run_count++;
            r.runs[run] = (hg_stretch){(int16_t)y, from, to};
            parents[run] = run;
            while (above < row_start && r.runs[above].to <= from) {
                above++;
            }
            for (int other = above, own = run; other < row_start && r.runs[other].from < to;
                 other++) {
                const int root = find_root(parents, parents[parents[other]]);
                parents[run] = parents[hg_max(own, root)] = hg_min(own, root);
                own = hg_min(own, root);
            }
        }
        above = row_start;
    }
    free(ends);
    // A parent comes before its child, and so has its number already.
    for (int run = 0; run < r.run_count; run++) {
        r.region_of[run] = parents[run] == run ? r.count++ : r.region_of[parents[run]];
    }
    return r;
}

void hg_regions_free(hg_regions *regions) {
    free(regions->runs);
    free(regions->region_of);
}
