// Allocation that ends the program with a clear message when memory runs out. Sizes that come
// from input are checked against common/base/limits.h before they get here. Release with free().
#pragma once

#include <stddef.h>

#define HG_COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { HG_LINE_BYTES = 64 }; ///< of the CPU's cache

/// A large block starts on a line, as vectors that straddle two take twice as long.
__attribute__((returns_nonnull, malloc)) void *hg_alloc(size_t count, size_t size);
__attribute__((returns_nonnull, malloc)) void *hg_alloc_zero(size_t count, size_t size);
__attribute__((returns_nonnull)) void *hg_resize(void *items, size_t count, size_t size);

/// Makes room for item number `count` in an array that grows by one at a time from NULL.
__attribute__((returns_nonnull)) void *hg_grow(void *items, size_t count, size_t size);

/// Appends to such an array.
#define HG_APPEND(items, count, item)                                                              \
    do {                                                                                           \
        (items) = hg_grow((items), (size_t)(count), sizeof(__typeof__(*(items))));                 \
        (items)[(count)] = (item);                                                                 \
        (count)++;                                                                                 \
    } while (0)

/// Turns an image upside down. NULL is fine.
void hg_flip_rows(void *cells, size_t row_bytes, int height);

_Noreturn void hg_out_of_memory(void);
