// Every call that only Linux or glibc has. Other systems, and a build with -DHG_PORTABLE, get
// plain POSIX in its place.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

/// Opens a file in `folder` that has no name until it is given one, or returns -1.
int hg_open_nameless(const char *folder);
bool hg_name_nameless(int descriptor, const char *path);

/// A descriptor that only keeps the file's blocks from being freed, or -1.
int hg_pin_file(const char *path);

void hg_forbid_read_ahead(int descriptor);

typedef struct {
    size_t (*read)(void *context, void *data, size_t size);
    int64_t (*seek)(void *context, int64_t offset, int whence); ///< gives the position, or -1
    int (*close)(void *context);
} hg_stream_calls;

/// A stream for reading that takes over `context`, or NULL. `calls` must outlive it.
FILE *hg_open_custom_stream(void *context, const hg_stream_calls *calls);

/// The file of this very program, or NULL. The caller frees it.
char *hg_own_program(void);

int64_t hg_modified_ns(const struct stat *status);

/// For a program whose large blocks come and go all the time: handing them back to the kernel
/// would cost more than filling them.
void hg_keep_freed_memory(void);
void hg_give_back_freed_memory(void);

/// After that call, for the heap around a new block: its first use then takes far fewer faults.
void hg_ask_for_huge_pages(void *block, size_t bytes);

typedef enum { HG_NO_MEMORY, HG_NO_THREAD } hg_shortage;

/// Names the function that hg_stop_for calls; without one, that returns. With glibc it is also
/// called when any library is refused memory or a thread: left to themselves they crash, hang, or
/// go on with a part of the result missing.
void hg_watch_for_shortage(void (*stop)(hg_shortage));
void hg_stop_for(hg_shortage shortage);
