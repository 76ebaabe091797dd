#include "common/base/parallel.h"

#include <limits.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>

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
#pragma omp parallel for schedule(dynamic) if (count > 1 && hg_thread_count() > 1)
    for (int i = 0; i < count; i++) {
        hg_error cause;
        if (i < atomic_load(&failed_at) && !step(context, i, &cause)) {
            keep_earliest(&failed_at, i, &cause, error);
        }
    }
    return atomic_load(&failed_at) == INT_MAX;
}

bool hg_parallel_ordered(int count, hg_make_step make, hg_use_step use, void *context,
                         hg_error *error) {
    atomic_int failed_at = INT_MAX;
#pragma omp parallel for ordered schedule(dynamic) if (count > 1 && hg_thread_count() > 1)
    for (int i = 0; i < count; i++) {
        if (i < atomic_load(&failed_at)) {
            hg_error cause;
            void *made = make(context, i, &cause);
#pragma omp ordered
            if (i < atomic_load(&failed_at) && !(made && use(context, i, made, &cause))) {
                keep_earliest(&failed_at, i, &cause, error);
            }
            free(made);
        }
    }
    return atomic_load(&failed_at) == INT_MAX;
}

int hg_thread_count(void) {
    return omp_in_parallel() ? 1 : omp_get_max_threads();
}

void hg_set_thread_count(int count) {
    omp_set_num_threads(count);
}
