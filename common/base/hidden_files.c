#include "common/base/hidden_files.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/system.h"
#include "common/base/text.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int lock_depth;
static char **names;
static int name_count;

void hg_delay_stop(void) {
    if (lock_depth++ == 0) {
        pthread_mutex_lock(&lock);
    }
}

void hg_allow_stop(void) {
    if (--lock_depth == 0) {
        pthread_mutex_unlock(&lock);
    }
}

char *hg_hidden_name(const char *path) {
    static unsigned serial;
    struct timespec now; // tells apart the machines of a cluster, whose process ids may be equal
    clock_gettime(CLOCK_REALTIME, &now);
    hg_delay_stop();
    char *name = hg_format("%.*s.hoogte-%d-%lx-%u.tmp", (int)(hg_base_name(path) - path), path,
                           getpid(), (unsigned long)now.tv_nsec, serial++);
    HG_APPEND(names, name_count, name);
    hg_allow_stop();
    return name;
}

void hg_remove_hidden(char *name) {
    hg_delay_stop();
    for (int i = 0; i < name_count; i++) {
        if (names[i] == name) {
            unlink(name);
            names[i] = names[--name_count];
        }
    }
    hg_allow_stop();
    free(name);
}

static void remove_all(void) {
    hg_delay_stop(); // for good, so that no new one appears
    for (int i = 0; i < name_count; i++) {
        unlink(names[i]);
    }
}

static void stop_for(hg_shortage shortage) {
    static const hg_error errors[] = {
        [HG_NO_MEMORY] = {HG_EXIT_FAILED, "out of memory; try a smaller area"},
        [HG_NO_THREAD] = {HG_EXIT_FAILED, "cannot start a thread: out of memory or of processes"}};
    hg_delay_stop(); // only the first thread to get here speaks
    hg_report(&errors[shortage]);
    remove_all();
    _Exit(HG_EXIT_FAILED);
}

static void *await_signal(void *signals) {
    int received = SIGTERM;
    sigwait(signals, &received);
    hg_log_status(NULL);
    remove_all();
    // Dying by the signal itself tells a calling shell to stop too.
    signal(received, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, signals, NULL);
    raise(received);
    _Exit(128 + received);
}

void hg_clean_up_on_stop(void) {
    static sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) { // not under nohup
        sigaddset(&signals, SIGHUP);
    }
    signal(SIGXFSZ, SIG_IGN); // a file size limit then shows as a failed write
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    pthread_t thread;
    if (pthread_create(&thread, NULL, await_signal, &signals) == 0) {
        pthread_detach(thread);
    } else {
        pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
    }
    hg_watch_for_shortage(stop_for);
    atexit(remove_all); // OpenMP calls exit when it gets no thread
}
