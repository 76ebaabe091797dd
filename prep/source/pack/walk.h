// Visits the files in a file, through archives within archives.
#pragma once

#include "prep/source/pack/stream.h"

typedef struct {
    const char *path;    ///< as GDAL opens it
    const char *label;   ///< as the user knows it
    const char *name;    ///< its label, but a.asc for a.asc.gz
    const char *archive; ///< the label of the nearest archive around it, or NULL
    bool is_packed;
    bool is_sequential;  ///< it is a gzip stream, or lies in one
    bool is_deflated;    ///< likewise, but in a zip
    uint64_t bytes;      ///< of the gzip file, if it is one: finding its own size takes long
    const hg_head *head; ///< NULL when it was not looked at
    const char *problem; ///< why it cannot be read, or NULL
} hg_found_file;

typedef struct {
    /// False for a file that is to be left as it is, unopened.
    bool (*wants_head)(void *context, const hg_found_file *file);
    void (*visit)(void *context, const hg_found_file *file);
    void *context;
} hg_visitor;

/// Visits a file that is not packed, or else what it holds, in an order that depends on the names
/// alone. An archive that cannot be read is visited itself, with the problem. One thread at a time.
void hg_walk_file(const char *path, const char *label, bool is_remote, const hg_visitor *visitor);
