// OpenMP loops whose steps can fail. After a failure no new step starts, and the error of the
// earliest failed step is kept. Inside another such loop they run on the calling thread.
#pragma once

#include "common/base/error.h"

typedef bool (*hg_step)(void *context, int index, hg_error *error);

/// Steps start in order, each on the first thread that is free.
bool hg_parallel_for(int count, hg_step step, void *context, hg_error *error);

/// Returns a block from hg_alloc, or NULL on failure.
typedef void *(*hg_make_step)(void *context, int index, hg_error *error);
typedef bool (*hg_use_step)(void *context, int index, void *made, hg_error *error);

/// Makes blocks on all threads, uses them one at a time in order, and frees them.
bool hg_parallel_ordered(int count, hg_make_step make, hg_use_step use, void *context,
                         hg_error *error);

/// Threads that a loop started here would get.
int hg_thread_count(void);
void hg_set_thread_count(int count);
