#include "prep/stage/store.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/progress.h"
#include "common/base/staged_file.h"

#include <errno.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { MEMORY_BYTES = 64 << 20, MAX_FILES = 4 };

// One band lies after another, and within each one chunk after another.
typedef struct {
    hg_scan_plan plan;
    hg_bands bands;
    const char *beside;
    char *memory;
    /// Writers of one file take turns, so lanes have one each. They are sparse, with the same
    /// offsets.
    int descriptors[MAX_FILES];
    int file_count;
} store;

static size_t offset_of(const store *s, hg_band band, hg_rect chunk, int y) {
    return hg_rect_cells(s->plan.bounds) * hg_cell_bytes(s->bands & ((1U << band) - 1)) +
           (hg_chunk_start(&s->plan, chunk) + hg_rect_at(chunk, chunk.x, y)) *
               hg_cell_bytes(1U << band);
}

static int descriptor_of(const store *s, hg_rect chunk) {
    const hg_scan_plan *plan = &s->plan;
    const int column = (hg_floor_div(chunk.x, plan->side) - plan->chunks.x) % plan->strip_width;
    return s->descriptors[(int64_t)column * plan->lanes / plan->strip_width % s->file_count];
}

static bool keep_chunk(void *context, const hg_cells *chunk, hg_error *error) {
    const store *s = context;
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        const size_t bytes = hg_rect_cells(chunk->rect) * hg_cell_bytes(s->bands & 1U << band);
        const size_t offset = offset_of(s, band, chunk->rect, chunk->rect.y);
        if (s->memory && bytes > 0) {
            memcpy(s->memory + offset, chunk->planes[band], bytes);
        } else if (bytes > 0 && !hg_write_at(descriptor_of(s, chunk->rect), chunk->planes[band],
                                             bytes, offset)) {
            return HG_FAIL(error, "%s: cannot write: %s", s->beside, strerror(errno));
        }
    }
    return true;
}

static bool read_band(const store *s, hg_band band, const hg_cells *cells, hg_error *error) {
    const size_t cell_bytes = hg_cell_bytes(1U << band);
    const hg_rect wanted = hg_rect_intersection(cells->rect, s->plan.bounds);
    const hg_rect chunks = hg_rect_tiles(wanted, s->plan.side, s->plan.side);
    char *scratch = s->memory ? NULL : hg_alloc(hg_at(0, s->plan.side, s->plan.side), cell_bytes);
    bool ok = true;
    for (int i = 0; ok && i < chunks.width * chunks.height; i++) {
        const hg_rect chunk =
            hg_chunk_rect(&s->plan, chunks.x + i % chunks.width, chunks.y + i / chunks.width);
        const hg_rect rows =
            hg_rect_intersection(chunk, (hg_rect){chunk.x, wanted.y, chunk.width, wanted.height});
        const size_t offset = offset_of(s, band, chunk, rows.y);
        ok = !scratch ||
             hg_read_at(descriptor_of(s, chunk), scratch, hg_rect_cells(rows) * cell_bytes,
                        offset) ||
             HG_FAIL(error, "%s: cannot read back: %s", s->beside, strerror(errno));
        if (ok) {
            hg_copy_overlap(scratch ? scratch : s->memory + offset, rows, cells->planes[band],
                            cells->rect, cell_bytes);
        }
    }
    free(scratch);
    return ok;
}

static bool read_stored(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    hg_progress_advance(cells->heights_m ? (double)hg_rect_cells(cells->rect) : 0);
    bool ok = true;
    for (hg_band band = 0; ok && band < HG_BAND_COUNT; band++) {
        ok = !cells->planes[band] || read_band(raster->state, band, cells, error);
    }
    return ok;
}

static bool make_room(store *s, hg_error *error) {
    const size_t bytes = hg_rect_cells(s->plan.bounds) * hg_cell_bytes(s->bands);
    if (bytes <= (size_t)(MEMORY_BYTES / omp_get_num_threads())) {
        s->memory = hg_alloc(bytes, 1);
        return true;
    }
    while (s->file_count < hg_min(s->plan.lanes, MAX_FILES)) {
        const int descriptor = hg_open_scratch(s->beside, error);
        if (descriptor < 0) {
            return false;
        }
        s->descriptors[s->file_count++] = descriptor;
    }
    struct statvfs disk;
    if (fstatvfs(s->descriptors[0], &disk) == 0 && disk.f_blocks > 0 &&
        (double)disk.f_bavail * (double)disk.f_frsize < (double)bytes) {
        return HG_FAIL(error, "%s: cannot write: no space on the disk for %zu MB of work",
                       s->beside, bytes >> 20);
    }
    return true;
}

static void give_up_room(const hg_raster *raster) {
    store *s = raster->state;
    for (int i = 0; i < s->file_count; i++) {
        close(s->descriptors[i]);
    }
    free(s->memory);
}

hg_raster *hg_store(hg_raster *input, hg_scan_plan plan, const char *beside,
                    hg_statistics *statistics, hg_error *error) {
    static const hg_stage stage = {"store", read_stored, .finish = give_up_room};
    hg_raster *raster = hg_raster_create(&stage, input, NULL, 0);
    store *s = raster->state = hg_alloc(1, sizeof *s);
    raster->bands &= ~(1U << HG_SHARES); // they are only counted
    *s = (store){plan, raster->bands, beside};
    if (!make_room(s, error) || !hg_scan(input, &plan, keep_chunk, s, statistics, error)) {
        hg_raster_release(raster);
        return NULL;
    }
    return raster;
}
