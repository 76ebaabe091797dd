#include "common/base/staged_file.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

// Held while a hidden name is made or a commit runs. Recursive, since running out of memory in
// there leads to hg_remove_temporaries.
static pthread_mutex_t names_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static const char **hidden_names;
static int hidden_count;

static char *new_hidden_name(const char *path) {
    static atomic_uint serial;
    struct timespec now; // tells apart the machines of a cluster, whose process ids may be equal
    clock_gettime(CLOCK_REALTIME, &now);
    char *folder = hg_folder_of(path);
    char *name = hg_format("%s/.hoogte-%d-%lx-%u.tmp", folder, getpid(), (unsigned long)now.tv_nsec,
                           atomic_fetch_add(&serial, 1));
    free(folder);
    return name;
}

static void remember_hidden_name(hg_staged_file *file) {
    file->temporary = new_hidden_name(file->path);
    HG_APPEND(hidden_names, hidden_count, file->temporary);
}

static void forget_hidden_name(hg_staged_file *file) {
    for (int i = 0; i < hidden_count; i++) {
        if (hidden_names[i] == file->temporary) {
            hidden_names[i] = hidden_names[--hidden_count];
            break;
        }
    }
    free(file->temporary);
    file->temporary = NULL;
}

static int open_nameless(const char *folder) {
    // Naming the file later goes through /proc.
    return hg_file_exists("/proc/self/fd") ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666)
                                           : -1;
}

bool hg_stage_open(hg_staged_file *file, const char *path, hg_error *error) {
    *file = (hg_staged_file){0};
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return HG_FAIL(error, "%s: cannot write: it is %s", path,
                       S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    }
    char *folder = hg_folder_of(path);
    if (!hg_make_folders(folder, error)) {
        free(folder);
        return false;
    }
    file->path = hg_copy_text(path);
    int descriptor = open_nameless(folder);
    free(folder);
    if (descriptor < 0) {
        pthread_mutex_lock(&names_lock);
        remember_hidden_name(file);
        descriptor = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
        pthread_mutex_unlock(&names_lock);
    }
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w+b");
    if (!file->stream) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: cannot write: %s", path, strerror(errno));
        hg_stage_discard(file, 1);
        return false;
    }
    return true;
}

const char *hg_stage_lend_name(hg_staged_file *file) {
    fclose(file->stream);
    file->stream = NULL;
    pthread_mutex_lock(&names_lock);
    if (file->temporary) {
        unlink(file->temporary);
    } else {
        remember_hidden_name(file);
    }
    pthread_mutex_unlock(&names_lock);
    return file->temporary;
}

bool hg_stage_take_back(hg_staged_file *file, hg_error *error) {
    file->stream = fopen(file->temporary, "r+b");
    file->failure = file->stream ? 0 : errno;
    return hg_stage_check(file, error);
}

void hg_stage_absence(hg_staged_file *file, const char *path) {
    *file = (hg_staged_file){.path = hg_copy_text(path)};
}

void hg_stage_write(hg_staged_file *file, const void *data, size_t size) {
    if (!file->failure && size > 0 && fwrite(data, 1, size, file->stream) != size) {
        file->failure = errno ? errno : EIO;
    }
}

bool hg_stage_check(const hg_staged_file *file, hg_error *error) {
    return !file->failure ||
           HG_FAIL(error, "%s: cannot write: %s", file->path, strerror(file->failure));
}

bool hg_stage_text(hg_staged_file *file, const char *path, const char *text, hg_error *error) {
    if (!hg_stage_open(file, path, error)) {
        return false;
    }
    hg_stage_write(file, text, strlen(text));
    return true;
}

/// Everything that can run out of room, before any old file is touched.
static bool close_under_hidden_name(hg_staged_file *file, hg_error *error) {
    bool ok = !file->failure && fflush(file->stream) == 0;
    if (ok && !file->temporary) {
        char *link = hg_format("/proc/self/fd/%d", fileno(file->stream));
        remember_hidden_name(file);
        ok = linkat(AT_FDCWD, link, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0;
        free(link);
    }
    if (ok) {
        ok = fclose(file->stream) == 0;
        file->stream = NULL;
    }
    if (!ok && !file->failure) {
        file->failure = errno;
    }
    return hg_stage_check(file, error);
}

bool hg_stage_commit(hg_staged_file *files, int count, hg_error *error) {
    pthread_mutex_lock(&names_lock);
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        ok = !files[i].stream || close_under_hidden_name(&files[i], error);
    }
    // Freeing the old file's blocks takes long. Holding it open puts that off until after the
    // renames, which keeps the moment without companions short.
    const int old_main = ok && files[0].path ? open(files[0].path, O_PATH | O_CLOEXEC) : -1;
    for (int i = count - 1; ok && i > 0; i--) {
        if (files[i].path && unlink(files[i].path) != 0 && errno != ENOENT) {
            ok = HG_FAIL(error, "%s: cannot replace: %s", files[i].path, strerror(errno));
        }
    }
    for (int i = 0; ok && i < count; i++) {
        if (files[i].temporary && rename(files[i].temporary, files[i].path) != 0) {
            ok = HG_FAIL(error, "%s: cannot write: %s", files[i].path, strerror(errno));
        } else {
            forget_hidden_name(&files[i]);
        }
    }
    pthread_mutex_unlock(&names_lock);
    if (old_main >= 0) {
        close(old_main);
    }
    return ok;
}

void hg_stage_discard(hg_staged_file *files, int count) {
    for (int i = 0; i < count; i++) {
        if (files[i].stream) {
            fclose(files[i].stream);
        }
        if (files[i].temporary) {
            pthread_mutex_lock(&names_lock);
            unlink(files[i].temporary);
            forget_hidden_name(&files[i]);
            pthread_mutex_unlock(&names_lock);
        }
        free(files[i].path);
        files[i] = (hg_staged_file){0};
    }
}

bool hg_write_file(const char *path, const void *data, size_t size, hg_error *error) {
    hg_staged_file file;
    if (!hg_stage_open(&file, path, error)) {
        return false;
    }
    hg_stage_write(&file, data, size);
    const bool ok = hg_stage_commit(&file, 1, error);
    hg_stage_discard(&file, 1);
    return ok;
}

int hg_open_scratch(const char *path, hg_error *error) {
    hg_staged_file file;
    if (!hg_stage_open(&file, path, error)) {
        return -1;
    }
    const int descriptor = fcntl(fileno(file.stream), F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: cannot write: %s", path, strerror(errno));
    }
    hg_stage_discard(&file, 1);
    return descriptor;
}

void hg_remove_temporaries(void) {
    pthread_mutex_lock(&names_lock); // for good
    for (int i = 0; i < hidden_count; i++) {
        unlink(hidden_names[i]);
    }
}

static void *await_signal(void *signals) {
    int received = SIGTERM;
    sigwait(signals, &received);
    hg_remove_temporaries();
    hg_log_status(NULL);
    // Dying by the signal itself tells a calling shell to stop too.
    signal(received, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, signals, NULL);
    raise(received);
    _Exit(128 + received);
}

void hg_clean_up_on_signals(void) {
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
}
