// Values made on demand, shared between threads, and dropped oldest first past a budget.
// Every value is a function of its key alone, so the budget and the order of work never show in
// a result.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

typedef struct {
    int kind, x, y;
    const void *owner; ///< tells apart those who share a cache
} hg_key;

/// Returns one block from hg_alloc and its size, or NULL on failure. It may use any cache, as
/// long as no value comes to depend on itself.
typedef void *(*hg_cache_maker)(void *context, hg_key key, size_t *bytes, hg_error *error);

typedef struct hg_cache hg_cache;
typedef struct hg_cached hg_cached;

hg_cache *hg_cache_create(size_t budget_bytes, hg_cache_maker make, void *context);
void hg_cache_destroy(hg_cache *cache);

/// Makes the value, or waits for the thread that is making it. NULL on failure. The value stays
/// until it is released.
hg_cached *hg_cache_get(hg_cache *cache, hg_key key, hg_error *error);
const void *hg_cached_value(const hg_cached *entry);

/// NULL is fine.
void hg_cache_release(hg_cached *entry);

/// True while another thread makes this value: a hint to do something else first.
bool hg_cache_is_busy(hg_cache *cache, hg_key key);
