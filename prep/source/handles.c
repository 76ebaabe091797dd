#include "prep/source/handles.h"

#include "common/base/memory.h"
#include "prep/source/pack/mounts.h"

#include <cpl_conv.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_IDLE = 16 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t returned = PTHREAD_COND_INITIALIZER;
static hg_handle idle[MAX_IDLE]; // oldest first
static int idle_count;
static hg_handle *busy; // of sequential sources
static int busy_count;

static GDALDatasetH open_dataset(const hg_source *source) {
    if (source->text_grid) {
        return hg_text_grid_open(source->text_grid);
    }
    // On a server, looking for companion files costs a request each.
    CPLSetThreadLocalConfigOption("GDAL_DISABLE_READDIR_ON_OPEN",
                                  source->is_remote && !source->is_packed ? "EMPTY_DIR" : NULL);
    return GDALOpenEx(source->path, GDAL_OF_RASTER | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR, NULL,
                      NULL, NULL);
}

static void close_handle(hg_handle handle) {
    hg_raster_release(handle.heightmap);
    if (handle.tiles) {
        VSIFCloseL(handle.tiles);
    }
    if (handle.dataset) {
        GDALClose(handle.dataset);
    }
}

/// The newest of that source, or -1.
static int find(const hg_handle *handles, int count, const hg_source *source) {
    while (count > 0 && handles[count - 1].source != source) {
        count--;
    }
    return count - 1;
}

static hg_handle take_idle(int index) {
    const hg_handle handle = idle[index];
    memmove(idle + index, idle + index + 1, (size_t)(--idle_count - index) * sizeof *idle);
    return handle;
}

bool hg_borrow_handle(const hg_source *source, hg_handle *handle) {
    *handle = (hg_handle){.source = source};
    pthread_mutex_lock(&lock);
    if (source->tiling.is_sequential) {
        while (find(busy, busy_count, source) >= 0) {
            pthread_cond_wait(&returned, &lock);
        }
        HG_APPEND(busy, busy_count, *handle);
    }
    const int index = find(idle, idle_count, source);
    if (index >= 0) {
        *handle = take_idle(index);
    }
    pthread_mutex_unlock(&lock);
    if (handle->dataset || hg_has_own_samples(source)) {
        return true;
    }
    handle->dataset = open_dataset(source);
    if (!handle->dataset) {
        hg_return_handle(handle);
    }
    return handle->dataset != NULL;
}

void hg_return_handle(const hg_handle *handle) {
    pthread_mutex_lock(&lock);
    const bool is_open = handle->dataset || handle->heightmap;
    const hg_handle oldest = is_open && idle_count == MAX_IDLE ? take_idle(0) : (hg_handle){0};
    if (is_open) {
        idle[idle_count++] = *handle;
    }
    const int index = find(busy, busy_count, handle->source);
    if (index >= 0) {
        busy[index] = busy[--busy_count];
        pthread_cond_broadcast(&returned);
    }
    pthread_mutex_unlock(&lock);
    close_handle(oldest);
}

void hg_close_sources(hg_source_list *sources) {
    for (int i = 0; i < sources->count; i++) {
        int index;
        while ((index = find(idle, idle_count, sources->items[i])) >= 0) {
            close_handle(take_idle(index));
        }
    }
    hg_source_list_destroy(sources);
}

void hg_close_handles(void) {
    while (idle_count > 0) {
        close_handle(take_idle(idle_count - 1));
    }
    free(busy);
    busy = NULL;
    hg_unmount_all();
}
