#include "prep/stage/store.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/base/staged_file.h"
#include "prep/stage/resample.h"

#include <errno.h>
#include <isa-l/crc.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { MEMORY_BYTES = 64 << 20, CELL_BYTES = sizeof(float) + 1, MIN_CHUNK = 4, MAX_FILES = 4 };

// Chunks lie one after another, by rows of chunks: first all heights, then all marks.
struct hg_store {
    hg_map *map;
    hg_frame frame;
    int chunk; ///< cells along a chunk
    hg_rect chunks;
    int strip_width; ///< in chunks
    int lanes;
    float clip_m[2];
    const char *beside;
    uint8_t *memory;
    /// Writers of one file take turns, so lanes have one each. They are sparse, with the same
    /// offsets.
    int descriptors[MAX_FILES];
    int file_count;
    bool keeps_marks;
    pthread_mutex_t lock;
    hg_statistics statistics;
};

static hg_rect chunk_cells(const hg_store *store, int x, int y) {
    return hg_rect_intersection(
        (hg_rect){x * store->chunk, y * store->chunk, store->chunk, store->chunk},
        store->frame.cells);
}

static size_t chunk_start(const hg_store *store, hg_rect cells) {
    const hg_rect all = store->frame.cells;
    return hg_at(0, cells.y - all.y, all.width) + hg_at(0, cells.x - all.x, cells.height);
}

static size_t byte_offset(const hg_store *store, size_t cell, size_t cell_bytes) {
    return cell * cell_bytes +
           (cell_bytes == 1 ? hg_rect_cells(store->frame.cells) * sizeof(float) : 0);
}

/// Goes down one strip after another. Within a row, consecutive steps lie in different lanes, so
/// that threads seldom wait for the same tile.
static hg_rect cells_of_step(const hg_store *store, int step) {
    const int per_strip = store->strip_width * store->chunks.height;
    const int first = step / per_strip * store->strip_width;
    const int width = hg_min(store->strip_width, store->chunks.width - first);
    const int turn = step % per_strip % width;
    const int lane = turn % store->lanes;
    const int column =
        lane * (width / store->lanes) + hg_min(lane, width % store->lanes) + turn / store->lanes;
    return chunk_cells(store, store->chunks.x + first + column,
                       store->chunks.y + step % per_strip / width);
}

static int descriptor_of(const hg_store *store, hg_rect cells) {
    const int column = (hg_floor_div(cells.x, store->chunk) - store->chunks.x) % store->strip_width;
    return store
        ->descriptors[(int64_t)column * store->lanes / store->strip_width % store->file_count];
}

HG_VECTORIZED static hg_statistics measure(const float *restrict heights_m,
                                           const uint8_t *restrict marks, size_t count,
                                           const float clip_m[2]) {
    const float lowest_m = clip_m[0];
    const float highest_m = clip_m[1];
    float min_m = INFINITY;
    float max_m = -INFINITY;
    unsigned clipped = 0, filled = 0, water = 0, outside = 0;
#pragma omp simd reduction(min : min_m) reduction(max : max_m) reduction(+ : clipped)
    for (size_t i = 0; i < count; i++) {
        const bool is_inside = hg_is_measured(heights_m[i]);
        min_m = hg_minf(is_inside ? heights_m[i] : INFINITY, min_m);
        max_m = hg_maxf(is_inside ? heights_m[i] : -INFINITY, max_m);
        clipped += (heights_m[i] < lowest_m) | (heights_m[i] > highest_m);
    }
    for (size_t i = 0; i < count; i++) {
        filled += marks[i] == HG_FILLED;
        water += marks[i] == HG_WATER;
        outside += marks[i] == HG_OUTSIDE;
    }
    return (hg_statistics){
        min_m, max_m, {count - filled - water - outside, filled, water, outside}, clipped, 0};
}

static void add_statistics(hg_store *store, const hg_statistics *part) {
    hg_statistics *all = &store->statistics;
    pthread_mutex_lock(&store->lock);
    all->min_m = hg_minf(part->min_m, all->min_m);
    all->max_m = hg_maxf(part->max_m, all->max_m);
    for (int mark = 0; mark < HG_MARK_COUNT; mark++) {
        all->cells[mark] += part->cells[mark];
    }
    all->clipped += part->clipped;
    all->checksum += part->checksum; // a sum, as chunks come in any order
    pthread_mutex_unlock(&store->lock);
}

static bool fill_chunk(void *context, int step, hg_error *error) {
    hg_store *store = context;
    const hg_rect cells = cells_of_step(store, step);
    const size_t count = hg_rect_cells(cells);
    const size_t start = chunk_start(store, cells);
    const size_t heights_at = byte_offset(store, start, sizeof(float));
    const size_t marks_at = byte_offset(store, start, 1);
    uint8_t *memory = store->memory;
    float *scratch = memory ? NULL : hg_alloc(count, CELL_BYTES);
    float *heights_m = memory ? (void *)(memory + heights_at) : scratch;
    uint8_t *marks = memory ? memory + marks_at : (uint8_t *)(scratch + count);
    bool ok = hg_read_frame(store->map, &store->frame, cells, heights_m, marks, error);
    if (ok) {
        hg_statistics part = measure(heights_m, marks, count, store->clip_m);
        part.checksum =
            crc32_gzip_refl((uint32_t)start, (uint8_t *)heights_m, count * sizeof(float));
        add_statistics(store, &part);
    }
    if (ok && store->file_count > 0 &&
        !(hg_write_at(descriptor_of(store, cells), heights_m, count * sizeof(float), heights_at) &&
          (!store->keeps_marks ||
           hg_write_at(descriptor_of(store, cells), marks, count, marks_at)))) {
        ok = HG_FAIL(error, "%s: cannot write: %s", store->beside, strerror(errno));
    }
    free(scratch);
    hg_progress_advance((double)count * HG_FILL_EFFORT);
    return ok;
}

static bool make_room(hg_store *store, hg_error *error) {
    const size_t bytes = hg_rect_cells(store->frame.cells) * CELL_BYTES;
    if (bytes <= (size_t)(MEMORY_BYTES / omp_get_num_threads())) {
        store->memory = hg_alloc(bytes, 1);
        return true;
    }
    while (store->file_count < hg_min(store->lanes, MAX_FILES)) {
        const int descriptor = hg_open_scratch(store->beside, error);
        if (descriptor < 0) {
            return false;
        }
        store->descriptors[store->file_count++] = descriptor;
    }
    struct statvfs disk;
    if (fstatvfs(store->descriptors[0], &disk) == 0 && disk.f_blocks > 0 &&
        (double)disk.f_bavail * (double)disk.f_frsize < (double)bytes) {
        return HG_FAIL(error, "%s: cannot write: no space on the disk for %zu MB of work",
                       store->beside, bytes >> 20);
    }
    return true;
}

static void plan_chunks(hg_store *store) {
    const hg_frame *frame = &store->frame;
    const double step = fmax(frame->step_x, frame->step_y);
    store->chunk = (int)hg_clampd(HG_BLOCK / step, MIN_CHUNK, HG_BLOCK);
    while ((double)hg_rect_cells(hg_rect_tiles(frame->cells, store->chunk, store->chunk)) > 1e9) {
        store->chunk *= 2; // steps are counted in an int
    }
    store->chunks = hg_rect_tiles(frame->cells, store->chunk, store->chunk);
    const double strips = ceil(frame->cells.width * frame->step_x / HG_STRIP_CELLS);
    store->strip_width = (int)ceil(store->chunks.width / fmax(strips, 1));
    store->lanes = hg_thread_count();
}

hg_store *hg_store_build(hg_map *map, const hg_frame *frame, hg_store_request request,
                         hg_error *error) {
    const double *clip_m = request.clip_m;
    hg_store *store = hg_alloc(1, sizeof *store);
    *store = (hg_store){
        .map = map,
        .frame = *frame,
        .clip_m = {clip_m ? (float)clip_m[0] : -INFINITY, clip_m ? (float)clip_m[1] : INFINITY},
        .beside = request.beside,
        .keeps_marks = request.keeps_marks,
        .statistics = {.min_m = INFINITY, .max_m = -INFINITY}};
    pthread_mutex_init(&store->lock, NULL);
    plan_chunks(store);
    if ((request.beside && !make_room(store, error)) ||
        !hg_parallel_for((int)hg_rect_cells(store->chunks), fill_chunk, store, error)) {
        hg_store_destroy(store);
        return NULL;
    }
    return store;
}

void hg_store_destroy(hg_store *store) {
    if (!store) {
        return;
    }
    for (int i = 0; i < store->file_count; i++) {
        close(store->descriptors[i]);
    }
    pthread_mutex_destroy(&store->lock);
    free(store->memory);
    free(store);
}

const hg_statistics *hg_store_statistics(const hg_store *store) {
    return &store->statistics;
}

static bool read_rows(const hg_store *store, int first, int count, size_t cell_bytes, void *rows,
                      hg_error *error) {
    const hg_rect all = store->frame.cells;
    const hg_rect wanted = {all.x, all.y + first, all.width, count};
    const hg_rect chunks = hg_rect_tiles(wanted, store->chunk, store->chunk);
    uint8_t *scratch =
        store->memory ? NULL : hg_alloc(hg_at(0, store->chunk, store->chunk), cell_bytes);
    bool ok = true;
    for (int i = 0; ok && i < chunks.width * chunks.height; i++) {
        const hg_rect cells =
            chunk_cells(store, chunks.x + i % chunks.width, chunks.y + i / chunks.width);
        const hg_rect part = hg_rect_intersection(cells, wanted);
        const size_t offset = byte_offset(
            store, chunk_start(store, cells) + hg_rect_at(cells, part.x, part.y), cell_bytes);
        ok = !scratch ||
             hg_read_at(descriptor_of(store, cells), scratch, hg_rect_cells(part) * cell_bytes,
                        offset) ||
             HG_FAIL(error, "%s: cannot read back: %s", store->beside, strerror(errno));
        if (ok) {
            hg_copy_overlap(scratch ? scratch : store->memory + offset, part, rows, wanted,
                            cell_bytes);
        }
    }
    free(scratch);
    return ok;
}

bool hg_store_heights(const hg_store *store, int first, int count, float *heights_m,
                      hg_error *error) {
    hg_progress_advance((double)count * store->frame.cells.width);
    return read_rows(store, first, count, sizeof *heights_m, heights_m, error);
}

bool hg_store_marks(const hg_store *store, int first, int count, uint8_t *marks, hg_error *error) {
    if (!store->keeps_marks) {
        return HG_FAIL(
            error, "%s: a file beside the area could not be read; use --mask to go on without it",
            store->beside);
    }
    return read_rows(store, first, count, sizeof *marks, marks, error);
}
