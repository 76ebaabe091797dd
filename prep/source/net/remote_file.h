// A file on a server that GDAL reads in ranges, each through hg_fetch. All ranges are of one and
// the same version of the file, or reading fails.
#pragma once

#include "prep/source/net/http.h"

typedef struct {
    uint64_t offset, size;
    char *bytes;
} hg_span;

typedef enum {
    HG_REMOTE_FINE,
    HG_REMOTE_MISSING,
    HG_REMOTE_CHANGED,
    HG_REMOTE_FAILED
} hg_remote_state;

/// Start with the first three members set, and the rest zero.
typedef struct {
    hg_service service;
    const char *name;   ///< below the service's address, and not escaped
    int missing_status; ///< that means what 404 does
    hg_remote_state state;
    hg_error error; ///< unless it is fine
    uint64_t size, fetched;
    char *identity; ///< of the version that the first reply had
    hg_span *spans;
    int span_count;
} hg_remote_file;

/// Call it before any thread reads such a file.
void hg_remote_files_start(void);

/// Brings in what it lacks of these bytes, as far as the file goes. False unless it is still fine.
bool hg_remote_load(hg_remote_file *file, uint64_t offset, uint64_t size);

/// The name under which GDAL opens it on this thread, until the next call.
const char *hg_remote_path(hg_remote_file *file);

void hg_remote_free(hg_remote_file *file);
