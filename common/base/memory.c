#include "common/base/memory.h"

#include "common/base/error.h"
#include "common/base/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LARGE_BYTES = 1 << 17 };

void hg_out_of_memory(void) {
    hg_stop_for(HG_NO_MEMORY);
    fputs("out of memory\n", stderr);
    _Exit(HG_EXIT_FAILED);
}

static void *checked(void *memory, size_t bytes) {
    if (!memory) {
        hg_out_of_memory();
    }
    if (bytes >= LARGE_BYTES) {
        hg_ask_for_huge_pages(memory, bytes);
    }
    return memory;
}

static size_t byte_count(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes)) {
        hg_out_of_memory();
    }
    return bytes ? bytes : 1;
}

void *hg_alloc(size_t count, size_t size) {
    const size_t bytes = byte_count(count, size);
    void *memory = malloc(bytes);
    // malloc goes first: posix_memalign needs spare room, so it cannot reuse a freed block of this
    // size.
    if (bytes >= LARGE_BYTES && (uintptr_t)memory % HG_LINE_BYTES != 0) {
        free(memory);
        memory = posix_memalign(&memory, HG_LINE_BYTES, bytes) == 0 ? memory : NULL;
    }
    return checked(memory, bytes);
}

void *hg_alloc_zero(size_t count, size_t size) {
    const size_t bytes = byte_count(count, size);
    return checked(calloc(bytes, 1), bytes);
}

void *hg_resize(void *items, size_t count, size_t size) {
    const size_t bytes = byte_count(count, size);
    return checked(realloc(items, bytes), bytes);
}

void *hg_grow(void *items, size_t count, size_t size) {
    // The capacity is the next power of two, so it need not be stored.
    const bool is_full = (count & (count - 1)) == 0;
    return is_full ? hg_resize(items, count ? 2 * count : 1, size) : items;
}

void hg_flip_rows(void *cells, size_t row_bytes, int height) {
    char *spare = hg_alloc(row_bytes, 1);
    for (int y = 0; cells && y < height / 2; y++) {
        char *upper = (char *)cells + (size_t)y * row_bytes;
        char *lower = (char *)cells + (size_t)(height - 1 - y) * row_bytes;
        memcpy(spare, upper, row_bytes);
        memcpy(upper, lower, row_bytes);
        memcpy(lower, spare, row_bytes);
    }
    free(spare);
}
