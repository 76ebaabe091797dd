#include "prep/source/pack/scratch.h"

#include "common/base/files.h"
#include "common/base/staged_file.h"
#include "common/base/text.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Atomic int descriptor = -1;
static _Atomic uint64_t reserved;

/// /tmp comes last, as it often lies in memory.
static const char *scratch_folder(void) {
    const char *chosen = getenv("TMPDIR");
    if (chosen && *chosen) {
        return chosen;
    }
    return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

static bool open_once(void) {
    pthread_mutex_lock(&lock);
    if (descriptor < 0 && access(scratch_folder(), W_OK) == 0) {
        char *path = hg_format("%s/hoogte", scratch_folder());
        hg_error ignored;
        descriptor = hg_open_scratch(path, &ignored);
        free(path);
    }
    pthread_mutex_unlock(&lock);
    return descriptor >= 0;
}

static bool refuse(hg_error *error) {
    const char *reason = strerror(errno);
    return HG_FAIL(error, "cannot unpack it in %s: %s; TMPDIR names another folder",
                   scratch_folder(), reason);
}

uint64_t hg_scratch_reserve(uint64_t size) {
    return atomic_fetch_add(&reserved, size);
}

bool hg_scratch_write(const void *data, size_t size, uint64_t offset, hg_error *error) {
    return (open_once() && hg_write_at(descriptor, data, size, offset)) || refuse(error);
}

bool hg_scratch_read(void *data, size_t size, uint64_t offset, hg_error *error) {
    return hg_read_at(descriptor, data, size, offset) || refuse(error);
}

void hg_scratch_close(void) {
    if (descriptor >= 0) {
        close(descriptor);
    }
    descriptor = -1;
    reserved = 0;
}
