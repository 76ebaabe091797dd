#include "prep/source/handles.h"

#include "common/memory.h"

#include <cpl_conv.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_IDLE = 24 };

typedef struct {
    const hg_source *source;
    GDALDatasetH dataset;
} handle;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t returned = PTHREAD_COND_INITIALIZER;
static handle idle[MAX_IDLE]; // oldest first
static int idle_count;
static handle *busy; // of sequential sources
static int busy_count;

GDALDatasetH hg_open_dataset(const hg_source *source) {
    // On a server, looking for companion files costs a request each.
    CPLSetThreadLocalConfigOption("GDAL_DISABLE_READDIR_ON_OPEN",
                                  source->is_remote ? "EMPTY_DIR" : NULL);
    return GDALOpenEx(source->path, GDAL_OF_RASTER | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR, NULL,
                      NULL, NULL);
}

static int find(const handle *handles, int count, const hg_source *source) {
    while (count > 0 && handles[count - 1].source != source) {
        count--;
    }
    return count - 1;
}

static GDALDatasetH take_idle(int index) {
    GDALDatasetH dataset = idle[index].dataset;
    memmove(idle + index, idle + index + 1, (size_t)(--idle_count - index) * sizeof *idle);
    return dataset;
}

GDALDatasetH hg_borrow_dataset(const hg_source *source) {
    pthread_mutex_lock(&lock);
    if (source->is_sequential) {
        while (find(busy, busy_count, source) >= 0) {
            pthread_cond_wait(&returned, &lock);
        }
        HG_APPEND(busy, busy_count, ((handle){source, NULL}));
    }
    const int index = find(idle, idle_count, source);
    GDALDatasetH dataset = index >= 0 ? take_idle(index) : NULL;
    pthread_mutex_unlock(&lock);
    dataset = dataset ? dataset : hg_open_dataset(source);
    if (!dataset) {
        hg_return_dataset(source, NULL);
    }
    return dataset;
}

void hg_return_dataset(const hg_source *source, GDALDatasetH dataset) {
    pthread_mutex_lock(&lock);
    GDALDatasetH oldest = dataset && idle_count == MAX_IDLE ? take_idle(0) : NULL;
    if (dataset) {
        idle[idle_count++] = (handle){source, dataset};
    }
    const int index = find(busy, busy_count, source);
    if (index >= 0) {
        busy[index] = busy[--busy_count];
        pthread_cond_broadcast(&returned);
    }
    pthread_mutex_unlock(&lock);
    if (oldest) {
        GDALClose(oldest);
    }
}

void hg_close_datasets(void) {
    while (idle_count > 0) {
        GDALClose(take_idle(idle_count - 1));
    }
    free(busy);
    busy = NULL;
}
