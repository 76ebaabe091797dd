#include "common/raster/regions.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <stdlib.h>
#include <string.h>

static int find_root(int *parents, int run) {
    while (parents[run] != run) {
        run = parents[run] = parents[parents[run]];
    }
    return run;
}

static int next_of(const uint8_t *row, int from, int width, int value) {
    const uint8_t *found = memchr(row + from, value, (size_t)(width - from));
    return found ? (int)(found - row) : width;
}

hg_regions hg_find_regions(const uint8_t *mask, int width, int height) {
    const size_t most = hg_at(0, height, (width + 1) / 2);
    hg_regions r = {.runs = hg_alloc(most, sizeof *r.runs),
                    .region_of = hg_alloc(most, sizeof(int))};
    int *parents = r.region_of; // a root is the first run of its region
    int above = 0;              // the first run of the row above that may still touch
    for (int y = 0; y < height; y++) {
        const uint8_t *row = mask + hg_at(0, y, width);
        const int row_start = r.run_count;
        for (int from = next_of(row, 0, width, 1); from < width;) {
            const int to = next_of(row, from, width, 0);
            const int run = r.run_count++;
            r.runs[run] = (hg_stretch){(int16_t)y, (int16_t)from, (int16_t)to};
            parents[run] = run;
            while (above < row_start && r.runs[above].to <= from) {
                above++;
            }
            for (int other = above; other < row_start && r.runs[other].from < to; other++) {
                const int a = find_root(parents, run);
                const int b = find_root(parents, other);
                parents[hg_max(a, b)] = hg_min(a, b);
            }
            from = next_of(row, to, width, 1);
        }
        above = row_start;
    }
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
