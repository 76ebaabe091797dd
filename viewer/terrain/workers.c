#include "viewer/terrain/workers.h"

#include "common/base/memory.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    hg_task *first, *last;
    pthread_cond_t has_grown;
} queue;

struct hg_workers {
    pthread_mutex_t lock;
    queue waiting, done;
    bool is_stopping;
    int count;
    pthread_t threads[];
};

static void push(hg_workers *workers, queue *q, hg_task *task) {
    task->next = NULL;
    pthread_mutex_lock(&workers->lock);
    *(q->first ? &q->last->next : &q->first) = task;
    q->last = task;
    pthread_cond_signal(&q->has_grown);
    pthread_mutex_unlock(&workers->lock);
}

/// Waits for ever when `until` is NULL.
static hg_task *pop(hg_workers *workers, queue *q, const struct timespec *until) {
    pthread_mutex_lock(&workers->lock);
    for (int failure = 0; !q->first && !workers->is_stopping && !failure;) {
        failure = until ? pthread_cond_timedwait(&q->has_grown, &workers->lock, until)
                        : pthread_cond_wait(&q->has_grown, &workers->lock);
    }
    hg_task *task = q->first;
    q->first = task ? task->next : NULL;
    pthread_mutex_unlock(&workers->lock);
    return task;
}

static void *work(void *context) {
    hg_workers *workers = context;
    for (hg_task *task = pop(workers, &workers->waiting, NULL); task;
         task = pop(workers, &workers->waiting, NULL)) {
        task->run(task);
        push(workers, &workers->done, task);
    }
    return NULL;
}

hg_workers *hg_workers_start(int threads) {
    hg_workers *workers = hg_alloc_zero(1, sizeof *workers + (size_t)threads * sizeof(pthread_t));
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->waiting.has_grown, NULL);
    pthread_cond_init(&workers->done.has_grown, NULL);
    while (workers->count < threads &&
           pthread_create(&workers->threads[workers->count], NULL, work, workers) == 0) {
        workers->count++;
    }
    return workers;
}

void hg_workers_stop(hg_workers *workers) {
    pthread_mutex_lock(&workers->lock);
    workers->is_stopping = true;
    pthread_cond_broadcast(&workers->waiting.has_grown);
    pthread_mutex_unlock(&workers->lock);
    for (int i = 0; i < workers->count; i++) {
        pthread_join(workers->threads[i], NULL);
    }
    pthread_cond_destroy(&workers->done.has_grown);
    pthread_cond_destroy(&workers->waiting.has_grown);
    pthread_mutex_destroy(&workers->lock);
    free(workers);
}

void hg_workers_give(hg_workers *workers, hg_task *task) {
    if (workers->count == 0) {
        task->run(task);
    }
    push(workers, workers->count > 0 ? &workers->waiting : &workers->done, task);
}

hg_task *hg_workers_take(hg_workers *workers, double patience_s) {
    if (isinf(patience_s)) {
        return pop(workers, &workers->done, NULL);
    }
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    const double past_s = (double)until.tv_nsec / 1e9 + fmax(patience_s, 0);
    until.tv_sec += (time_t)past_s;
    until.tv_nsec = (long)(fmod(past_s, 1) * 1e9);
    return pop(workers, &workers->done, &until);
}
