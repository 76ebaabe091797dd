#include "common/base/system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#if defined(__linux__) && !defined(HG_PORTABLE)
#define HAS_LINUX
#endif

int hg_open_nameless(const char *folder) {
#ifdef HAS_LINUX
    if (access("/proc/self/fd", F_OK) == 0) { // naming it goes through there
        return open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    }
#endif
    (void)folder;
    return -1;
}

bool hg_name_nameless(int descriptor, const char *path) {
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, link, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

char *hg_own_program(void) {
#ifdef HAS_LINUX
    return realpath("/proc/self/exe", NULL);
#else
    return NULL;
#endif
}

int hg_pin_file(const char *path) {
#ifdef HAS_LINUX
    return open(path, O_PATH | O_CLOEXEC);
#else
    return open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
#endif
}

void hg_forbid_read_ahead(int descriptor) {
#ifdef HAS_LINUX
    posix_fadvise(descriptor, 0, 0, POSIX_FADV_RANDOM);
#endif
    (void)descriptor;
}

#ifdef HAS_LINUX
typedef struct {
    void *context;
    const hg_stream_calls *calls;
} custom_stream;

static ssize_t read_custom(void *cookie, char *data, size_t size) {
    const custom_stream *stream = cookie;
    return (ssize_t)stream->calls->read(stream->context, data, size);
}

static int seek_custom(void *cookie, off64_t *offset, int whence) {
    const custom_stream *stream = cookie;
    *offset = stream->calls->seek(stream->context, *offset, whence);
    return *offset < 0 ? -1 : 0;
}

static int close_custom(void *cookie) {
    const custom_stream stream = *(custom_stream *)cookie;
    free(cookie);
    return stream.calls->close(stream.context);
}

FILE *hg_open_custom_stream(void *context, const hg_stream_calls *calls) {
    const cookie_io_functions_t functions = {read_custom, NULL, seek_custom, close_custom};
    custom_stream *stream = malloc(sizeof *stream);
    FILE *file = NULL;
    if (stream) {
        *stream = (custom_stream){context, calls};
        file = fopencookie(stream, "rb", functions);
    }
    if (!file) {
        free(stream);
        calls->close(context);
    }
    return file;
}
#else
FILE *hg_open_custom_stream(void *context, const hg_stream_calls *calls) {
    FILE *copy = tmpfile();
    char buffer[BUFSIZ];
    for (size_t size = sizeof buffer; copy && size == sizeof buffer;) {
        size = calls->read(context, buffer, sizeof buffer);
        fwrite(buffer, 1, size, copy);
    }
    calls->close(context);
    if (copy && (ferror(copy) || fseeko(copy, 0, SEEK_SET) != 0)) {
        fclose(copy);
        copy = NULL;
    }
    return copy;
}
#endif

int64_t hg_modified_ns(const struct stat *status) {
#ifdef __APPLE__
    const struct timespec time = status->st_mtimespec;
#else
    const struct timespec time = status->st_mtim;
#endif
    return (int64_t)((uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec);
}

static void (*stop_for)(hg_shortage);

void hg_watch_for_shortage(void (*stop)(hg_shortage)) {
    stop_for = stop;
}

void hg_stop_for(hg_shortage shortage) {
    if (stop_for) {
        stop_for(shortage);
    }
}

// Sanitizers bring an allocator of their own, and must be the first to see its calls.
#ifndef __has_feature
#define __has_feature(name) 0 // NOLINT(bugprone-reserved-identifier,cert-dcl*)
#endif
#if defined(HAS_LINUX) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) &&                  \
    !defined(__SANITIZE_THREAD__) && !__has_feature(address_sanitizer) &&                          \
    !__has_feature(thread_sanitizer)
#include <malloc.h>
#include <stdatomic.h>
#include <sys/mman.h>

enum { OWN_MAPPING_FROM_BYTES = 16 << 20, KEPT_FREE_BYTES = 64 << 20 };
enum { ADVISED_BYTES = 8 << 20, REMEMBERED_ADVICE = 256 };

static bool keeps_memory;

void hg_keep_freed_memory(void) {
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_FROM_BYTES);
    mallopt(M_TRIM_THRESHOLD, KEPT_FREE_BYTES);
    mallopt(M_TOP_PAD, KEPT_FREE_BYTES); // a heap that grows in small steps gets no huge pages
    keeps_memory = true;
}

void hg_give_back_freed_memory(void) {
    malloc_trim(0);
}

void hg_ask_for_huge_pages(void *block, size_t bytes) {
    static atomic_uintptr_t advised[REMEMBERED_ADVICE];
    // A mapping of its own is advised exactly: once cut in two, it could not grow without a copy.
    const bool is_own = bytes >= OWN_MAPPING_FROM_BYTES;
    const uintptr_t step = is_own ? (uintptr_t)getpagesize() : ADVISED_BYTES;
    char *start = (char *)block - (uintptr_t)block % step;
    const uintptr_t last = ((uintptr_t)block + malloc_usable_size(block) - 1) / step;
    if (keeps_memory &&
        (is_own || atomic_exchange(&advised[last % REMEMBERED_ADVICE], last) != last)) {
        const uintptr_t end = last + (is_own ? 1 : 2); // ahead of the heap's first touch
        madvise(start, end * step - (uintptr_t)start, MADV_HUGEPAGE);
    }
}

/// Defines `name` for the whole process: the usual function, and then a look at its `result`.
#define WATCH(type, name, parameters, arguments, is_short, shortage)                               \
    type name parameters {                                                                         \
        static void *_Atomic usual;                                                                \
        if (!usual) {                                                                              \
            usual = dlsym(RTLD_NEXT, #name);                                                       \
        }                                                                                          \
        /* NOLINTNEXTLINE(bugprone-macro-parentheses) */                                           \
        type result = (__extension__(__typeof__(name) *) usual)arguments;                          \
        if (is_short) {                                                                            \
            hg_stop_for(shortage);                                                                 \
        }                                                                                          \
        return result;                                                                             \
    }

// More than INT_MAX is what a damaged file claims, and its reader refuses that by name.
#define IS_SANE(bytes) ((bytes) > 0 && (bytes) <= INT_MAX)
WATCH(void *, malloc, (size_t size), (size), !result && IS_SANE(size), HG_NO_MEMORY)
WATCH(void *, calloc, (size_t nmemb, size_t size), (nmemb, size), !result && IS_SANE(nmemb * size),
      HG_NO_MEMORY)
WATCH(void *, realloc, (void *ptr, size_t size), (ptr, size), !result && IS_SANE(size),
      HG_NO_MEMORY)
WATCH(int, posix_memalign, (void **memptr, size_t alignment, size_t size),
      (memptr, alignment, size), result == ENOMEM && IS_SANE(size), HG_NO_MEMORY)
WATCH(int, pthread_create,
      (pthread_t * newthread, const pthread_attr_t *attr, void *(*start_routine)(void *),
       void *arg),
      (newthread, attr, start_routine, arg), result == EAGAIN, HG_NO_THREAD)
#else
void hg_keep_freed_memory(void) {
}

void hg_give_back_freed_memory(void) {
}

void hg_ask_for_huge_pages(void *block, size_t bytes) {
    (void)block, (void)bytes;
}
#endif
