#include "common/raster/cache.h"

#include "common/base/memory.h"
#include "common/raster/stamp.h"

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

enum { BUCKET_BITS = 12 };

struct hg_cached {
    hg_cache *cache;
    hg_key key;
    void *value; ///< NULL while it is being made
    size_t bytes;
    hg_box reach;
    int users;
    hg_cached *next_in_bucket;
    hg_cached *older, *newer; ///< the ring of entries without users
};

struct hg_cache {
    pthread_mutex_t lock;
    pthread_cond_t made;
    hg_cache_maker make;
    void *context;
    size_t budget_bytes, used_bytes;
    hg_cached ring; ///< its `newer` is the oldest entry
    hg_cached *buckets[1 << BUCKET_BITS];
};

hg_cache *hg_cache_create(size_t budget_bytes, hg_cache_maker make, void *context) {
    hg_cache *cache = hg_alloc_zero(1, sizeof *cache);
    pthread_mutex_init(&cache->lock, NULL);
    pthread_cond_init(&cache->made, NULL);
    cache->make = make;
    cache->context = context;
    cache->budget_bytes = budget_bytes;
    cache->ring.older = cache->ring.newer = &cache->ring;
    return cache;
}

void hg_cache_destroy(hg_cache *cache) {
    if (!cache) {
        return;
    }
    for (size_t i = 0; i < HG_COUNT(cache->buckets); i++) {
        while (cache->buckets[i]) {
            hg_cached *entry = cache->buckets[i];
            cache->buckets[i] = entry->next_in_bucket;
            free(entry->value);
            free(entry);
        }
    }
    pthread_cond_destroy(&cache->made);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

/// The link that points at the key's entry, or at NULL.
static hg_cached **find_link(hg_cache *cache, hg_key key) {
    const uint32_t hash = (uint32_t)key.kind * 0x9E3779B1U + (uint32_t)key.x * 0x85EBCA77U +
                          (uint32_t)key.y * 0xC2B2AE3DU +
                          (uint32_t)(uintptr_t)key.owner * 0x27D4EB2FU;
    hg_cached **link = &cache->buckets[hash >> (32 - BUCKET_BITS)];
    while (*link && ((*link)->key.kind != key.kind || (*link)->key.x != key.x ||
                     (*link)->key.y != key.y || (*link)->key.owner != key.owner)) {
        link = &(*link)->next_in_bucket;
    }
    return link;
}

static void leave_ring(hg_cached *entry) {
    entry->older->newer = entry->newer;
    entry->newer->older = entry->older;
}

static void drop(hg_cache *cache, hg_cached *entry) {
    *find_link(cache, entry->key) = entry->next_in_bucket;
    cache->used_bytes -= entry->bytes;
    free(entry->value);
    free(entry);
}

static void trim(hg_cache *cache) {
    hg_cached *oldest = cache->ring.newer;
    while (cache->used_bytes > cache->budget_bytes && oldest != &cache->ring) {
        hg_cached *next = oldest->newer;
        leave_ring(oldest);
        drop(cache, oldest);
        oldest = next;
    }
}

/// Called with the lock held, which it lets go of while it works.
static hg_cached *make_entry(hg_cache *cache, hg_key key, hg_error *error) {
    hg_cached *entry = hg_alloc(1, sizeof *entry);
    *entry = (hg_cached){.cache = cache, .key = key, .users = 1};
    *find_link(cache, key) = entry;
    pthread_mutex_unlock(&cache->lock);
    size_t bytes = 0;
    const hg_box outer = hg_swap_reach(HG_EMPTY_BOX);
    void *value = cache->make(cache->context, key, &bytes, error);
    entry->reach = hg_swap_reach(outer);
    pthread_mutex_lock(&cache->lock);
    pthread_cond_broadcast(&cache->made);
    if (!value) {
        drop(cache, entry);
        return NULL;
    }
    entry->value = value;
    entry->bytes = bytes + sizeof *entry;
    cache->used_bytes += entry->bytes;
    trim(cache);
    return entry;
}

hg_cached *hg_cache_get(hg_cache *cache, hg_key key, hg_error *error) {
    pthread_mutex_lock(&cache->lock);
    hg_cached *entry = *find_link(cache, key);
    while (entry && !entry->value) {
        pthread_cond_wait(&cache->made, &cache->lock);
        entry = *find_link(cache, key);
    }
    if (!entry) {
        entry = make_entry(cache, key, error);
    } else if (entry->users++ == 0) {
        leave_ring(entry);
    }
    pthread_mutex_unlock(&cache->lock);
    hg_extend_reach(entry ? entry->reach : HG_EMPTY_BOX);
    return entry;
}

const void *hg_cached_value(const hg_cached *entry) {
    return entry->value;
}

void hg_cache_release(hg_cached *entry) {
    if (!entry) {
        return;
    }
    hg_cache *cache = entry->cache;
    pthread_mutex_lock(&cache->lock);
    if (--entry->users == 0) {
        entry->older = cache->ring.older;
        entry->newer = &cache->ring;
        entry->older->newer = cache->ring.older = entry;
    }
    pthread_mutex_unlock(&cache->lock);
}

bool hg_cache_is_busy(hg_cache *cache, hg_key key) {
    pthread_mutex_lock(&cache->lock);
    const hg_cached *entry = *find_link(cache, key);
    const bool is_busy = entry && !entry->value;
    pthread_mutex_unlock(&cache->lock);
    return is_busy;
}
