#include "common/base/staged_file.h"

#include "common/base/files.h"
#include "common/base/hidden_files.h"
#include "common/base/log.h"
#include "common/base/system.h"
#include "common/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

enum { LOCK_PATIENCE_MS = 5000, MILLISECOND_NS = 1000000 };

static bool cannot_write(const char *path, int cause, hg_error *error) {
    return HG_FAIL(error, "%s: cannot write: %s", path, strerror(cause));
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
    int descriptor = hg_open_nameless(folder);
    free(folder);
    if (descriptor < 0) {
        hg_delay_stop();
        file->temporary = hg_hidden_name(path);
        descriptor = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
        hg_allow_stop();
    }
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w+b");
    if (!file->stream) {
        cannot_write(path, errno, error);
        hg_stage_discard(file, 1);
    }
    return file->stream != NULL;
}

void hg_stage_absence(hg_staged_file *file, const char *path) {
    *file = (hg_staged_file){.path = hg_copy_text(path)};
}

void hg_stage_write(hg_staged_file *file, const void *data, size_t size) {
    if (!file->failure && size > 0 && fwrite(data, 1, size, file->stream) != size) {
        file->failure = errno ? errno : EIO;
    }
}

void hg_stage_rewind(hg_staged_file *file) {
    if (!file->failure && fseeko(file->stream, 0, SEEK_SET) != 0) {
        file->failure = errno;
    }
}

bool hg_stage_check(const hg_staged_file *file, hg_error *error) {
    return !file->failure || cannot_write(file->path, file->failure, error);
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
        hg_delay_stop();
        file->temporary = hg_hidden_name(file->path);
        ok = hg_name_nameless(fileno(file->stream), file->temporary);
        hg_allow_stop();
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

/// Keeps other runs' commits out until the result is closed. A lock that lasts is not a commit's:
/// a script's `flock FOLDER hoogte-prep ...` must not hang.
static int lock_folder_of(const char *path) {
    static int patience_ms = LOCK_PATIENCE_MS;
    char *folder = hg_folder_of(path);
    const int lock = open(folder, O_RDONLY | O_CLOEXEC);
    for (int ms = 1; flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK && patience_ms;
         ms++) {
        nanosleep(&(struct timespec){0, MILLISECOND_NS}, NULL);
        if (ms == patience_ms) {
            hg_warn("%s: another program keeps the folder locked; writing all the same", folder);
            patience_ms = 0;
        }
    }
    free(folder);
    return lock;
}

static bool swap_in(hg_staged_file *files, int count, hg_error *error) {
    for (int i = count - 1; i > 0; i--) {
        if (files[i].path && unlink(files[i].path) != 0 && errno != ENOENT) {
            return HG_FAIL(error, "%s: cannot replace: %s", files[i].path, strerror(errno));
        }
    }
    for (int i = 0; i < count; i++) {
        if (files[i].temporary && rename(files[i].temporary, files[i].path) != 0) {
            return cannot_write(files[i].path, errno, error);
        }
    }
    return true;
}

bool hg_stage_commit(hg_staged_file *files, int count, hg_error *error) {
    for (int i = 0; i < count; i++) {
        if (files[i].stream && !close_under_hidden_name(&files[i], error)) {
            return false;
        }
    }
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER; // spares our own threads the polling
    pthread_mutex_lock(&turn);
    const int lock = lock_folder_of(files[0].path);
    // Freeing the old file's blocks takes long. Pinning it puts that off until after the renames,
    // which keeps the moment without companions short.
    const int old_main = hg_pin_file(files[0].path);
    hg_delay_stop();
    const bool ok = swap_in(files, count, error);
    hg_allow_stop();
    close(lock); // harmless on -1
    pthread_mutex_unlock(&turn);
    close(old_main);
    return ok;
}

void hg_stage_discard(hg_staged_file *files, int count) {
    for (int i = 0; i < count; i++) {
        if (files[i].stream) {
            fclose(files[i].stream);
        }
        hg_remove_hidden(files[i].temporary);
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
        cannot_write(path, errno, error);
    }
    hg_stage_discard(&file, 1);
    return descriptor;
}
