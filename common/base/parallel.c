#include "common/base/parallel.h"

#include "common/base/memory.h"

#include <limits.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { WAITING_BLOCKS = 4 };

static void keep_earliest(atomic_int *failed_at, int index, const hg_error *cause,
                          hg_error *error) {
#pragma omp critical(hg_failure)
    if (index < atomic_load(failed_at)) {
        atomic_store(failed_at, index);
        *error = *cause;
    }
}

bool hg_parallel_for(int count, hg_step step, void *context, hg_error *error) {
    atomic_int failed_at = INT_MAX;
#pragma omp parallel for schedule(monotonic : dynamic) if (count > 1 && hg_thread_count() > 1)
    for (int i = 0; i < count; i++) {
        hg_error cause;
        if (i < atomic_load(&failed_at) && !step(context, i, &cause)) {
            keep_earliest(&failed_at, i, &cause, error);
        }
    }
    return atomic_load(&failed_at) == INT_MAX;
}

typedef struct {
    void *made;
    bool is_ready;
} slot;

/// Blocks that wait for their turn, so that their threads need not.
typedef struct {
    hg_use_step use;
    void *context;
    hg_error *error;
    atomic_int failed_at;
    pthread_mutex_t lock;
    pthread_cond_t has_room;
    slot *slots; ///< a ring
    int slot_count, next_used;
} queue;

static void wait_for_room(queue *q, int index) {
    pthread_mutex_lock(&q->lock);
    while (index - q->next_used >= q->slot_count) {
        pthread_cond_wait(&q->has_room, &q->lock);
    }
    pthread_mutex_unlock(&q->lock);
}

/// The thread that brings the next block uses it, and those that wait behind it.
static void hand_in(queue *q, int index, void *made) {
    pthread_mutex_lock(&q->lock);
    q->slots[index % q->slot_count] = (slot){made, true};
    for (; index == q->next_used && q->slots[index % q->slot_count].is_ready; index++) {
        slot *s = &q->slots[index % q->slot_count];
        pthread_mutex_unlock(&q->lock);
        hg_error cause;
        if (index < atomic_load(&q->failed_at) && !q->use(q->context, index, s->made, &cause)) {
            keep_earliest(&q->failed_at, index, &cause, q->error);
        }
        free(s->made);
        pthread_mutex_lock(&q->lock);
        s->is_ready = false;
        q->next_used++;
        pthread_cond_broadcast(&q->has_room);
    }
    pthread_mutex_unlock(&q->lock);
}

bool hg_parallel_ordered(int count, hg_make_step make, hg_use_step use, void *context,
                         hg_error *error) {
    const int slot_count = hg_thread_count() + WAITING_BLOCKS;
    queue q = {use,
               context,
               error,
               INT_MAX,
               PTHREAD_MUTEX_INITIALIZER,
               PTHREAD_COND_INITIALIZER,
               hg_alloc_zero((size_t)slot_count, sizeof(slot)),
               slot_count};
#pragma omp parallel for schedule(monotonic : dynamic) if (count > 1 && hg_thread_count() > 1)
    for (int i = 0; i < count; i++) {
        wait_for_room(&q, i);
        hg_error cause;
        const bool is_due = i < atomic_load(&q.failed_at);
        void *made = is_due ? make(context, i, &cause) : NULL;
        if (is_due && !made) {
            keep_earliest(&q.failed_at, i, &cause, error);
        }
        hand_in(&q, i, made);
    }
    pthread_cond_destroy(&q.has_room);
    pthread_mutex_destroy(&q.lock);
    free(q.slots);
    return atomic_load(&q.failed_at) == INT_MAX;
}

int hg_thread_count(void) {
    return omp_in_parallel() ? 1 : omp_get_max_threads();
}

void hg_set_thread_count(int count) {
    omp_set_num_threads(count);
}
