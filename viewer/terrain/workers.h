// Threads that do jobs in the order given, while the thread that gave them goes on.
#pragma once

/// The first member of what a job needs.
typedef struct hg_task {
    void (*run)(struct hg_task *task);
    struct hg_task *next;
} hg_task;

typedef struct hg_workers hg_workers;

hg_workers *hg_workers_start(int threads);

/// Every job must have been taken back.
void hg_workers_stop(hg_workers *workers);

/// Without a thread, which the system may refuse, it is done at once.
void hg_workers_give(hg_workers *workers, hg_task *task);

/// A job that is done, or NULL when there is none within that time, which may be infinite.
hg_task *hg_workers_take(hg_workers *workers, double patience_s);
