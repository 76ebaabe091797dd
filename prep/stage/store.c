#include "prep/stage/store.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/progress.h"
#include "common/base/staged_file.h"
#include "common/base/system.h"
#include "common/format/labels.h"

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
    bool joins_labels; ///< the marks hold the classes too, as in a PNG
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

static bool keep_bands(const store *s, const hg_cells *chunk, hg_error *error) {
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

static bool keep_chunk(void *context, const hg_cells *chunk, hg_error *error) {
    const store *s = context;
    hg_cells kept = *chunk;
    uint8_t *labels = s->joins_labels ? hg_alloc(hg_rect_cells(chunk->rect), 1) : NULL;
    if (labels) {
        hg_label_indices(HG_INNER_IMAGE, chunk, labels);
        kept.marks = labels;
    }
    const bool ok = keep_bands(s, &kept, error);
    free(labels);
    return ok;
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

/// The labels lie in `marks`, or else in `classes`. One of them may be NULL.
HG_VECTORIZED static void part_labels(uint8_t *marks, uint8_t *classes, size_t count) {
    const uint8_t *labels = marks ? marks : classes;
    for (size_t i = 0; classes && i < count; i++) {
        classes[i] = labels[i] / HG_MARK_COUNT;
    }
    for (size_t i = 0; marks && i < count; i++) {
        marks[i] %= HG_MARK_COUNT;
    }
}

static bool read_stored(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const store *s = raster->state;
    hg_progress_advance(cells->heights_m ? (double)hg_rect_cells(cells->rect) : 0);
    hg_cells kept = *cells;
    if (s->joins_labels) {
        kept.marks = cells->marks ? cells->marks : cells->classes;
        kept.classes = NULL;
    }
    bool ok = true;
    for (hg_band band = 0; ok && band < HG_BAND_COUNT; band++) {
        ok = !kept.planes[band] || read_band(s, band, &kept, error);
    }
    if (ok && s->joins_labels) {
        part_labels(cells->marks, cells->classes, hg_rect_cells(cells->rect));
    }
    return ok;
}

static bool has_room(int descriptor, size_t bytes) {
    struct statvfs disk;
    return fstatvfs(descriptor, &disk) != 0 || disk.f_blocks == 0 ||
           (double)disk.f_bavail * (double)disk.f_frsize >= (double)bytes;
}

bool hg_has_room_beside(const char *path, size_t bytes) {
    const int descriptor = hg_open_scratch(path, &(hg_error){0});
    const bool ok = descriptor >= 0 && has_room(descriptor, bytes);
    if (descriptor >= 0) {
        close(descriptor);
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
        hg_forbid_read_ahead(descriptor); // it would fill the gaps with pages of zeros
        s->descriptors[s->file_count++] = descriptor;
    }
    return has_room(s->descriptors[0], bytes) ||
           HG_FAIL(error, "%s: cannot write: no space on the disk for %zu MB of work", s->beside,
                   bytes >> 20);
}

static void give_up_room(const hg_raster *raster) {
    store *s = raster->state;
#pragma omp parallel for if (s->file_count > 1) // giving the pages back takes its time
    for (int i = 0; i < s->file_count; i++) {
        close(s->descriptors[i]);
    }
    free(s->memory);
}

hg_raster *hg_store(hg_raster *input, hg_bands bands, hg_scan_plan plan, const char *beside,
                    hg_statistics *statistics, hg_error *error) {
    static const hg_stage stage = {"store", read_stored, .finish = give_up_room};
    hg_raster *raster = hg_raster_create(&stage, input, NULL, 0);
    store *s = raster->state = hg_alloc(1, sizeof *s);
    raster->bands &= bands;
    *s = (store){plan, raster->bands & ~(1U << HG_CLASSES), hg_has_band(raster->bands, HG_CLASSES),
                 beside};
    if (!make_room(s, error) || !hg_scan(input, &plan, keep_chunk, s, statistics, error)) {
        hg_raster_release(raster);
        return NULL;
    }
    return raster;
}
