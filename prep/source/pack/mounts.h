// A file system for GDAL in which a packed file lies under the name that the user knows it by, as
// in all.zip/data/a.zip/a.asc. Other names lead to the real files, so companions are found beside
// a raster however either is packed.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef bool (*hg_byte_reader)(void *context, void *data, size_t size, uint64_t offset,
                               hg_error *error);

/// The bytes of a file: those of `path`, else those that `read` gives, else those in the scratch
/// file at `start`.
typedef struct {
    const char *path;
    hg_byte_reader read;
    void *context;
    uint64_t start, size;
    uint64_t limit;     ///< for a `path` whose size only shows on reading; 0 for none
    const char *holder; ///< the real file or URL that it comes out of, as GDAL opens it
} hg_content;

/// Call before threads use GDAL. It also lets hg_open_file open mounted names.
void hg_mounts_start(void);

/// Copies the texts, and replaces what had that name.
void hg_mount(const char *name, hg_content content);

/// Leads the names in `folder` to that address on a server, followed by `query`.
void hg_mount_server_folder(const char *folder, const char *query);

/// True for a real file too.
bool hg_is_name_taken(const char *name);

/// The path by which GDAL opens a name. Free it.
char *hg_mounted_path(const char *name);

/// The reverse: a part of `path`, or NULL for any other path.
const char *hg_mounted_name(const char *path);

/// The real file or URL whose bytes make up those of any path. Free it.
char *hg_holder_of(const char *path);

/// Frees the scratch space too. No mounted file may be open.
void hg_unmount_all(void);
