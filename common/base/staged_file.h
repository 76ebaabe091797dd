// Outputs that appear whole or not at all. A file is written without a name where the file system
// allows it, so that not even kill -9 leaves anything behind, and else under a hidden name.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdio.h>

/// All zero is a file that is not in use.
typedef struct {
    char *path;      ///< the final name
    char *temporary; ///< the hidden name, once it has one
    FILE *stream;
    int failure; ///< errno of the first failed write
} hg_staged_file;

/// Makes missing folders, and opens the file for writing and reading.
bool hg_stage_open(hg_staged_file *file, const char *path, hg_error *error);

/// A companion that the new main file does not have: a commit removes its old version.
void hg_stage_absence(hg_staged_file *file, const char *path);

/// A failure shows in hg_stage_check and hg_stage_commit.
void hg_stage_write(hg_staged_file *file, const void *data, size_t size);
void hg_stage_rewind(hg_staged_file *file);
bool hg_stage_check(const hg_staged_file *file, hg_error *error);

/// Opens a file and writes `text` to it.
bool hg_stage_text(hg_staged_file *file, const char *path, const char *text, hg_error *error);

/// Gives the files their final names; the first is the main file, and others that are not in use
/// are passed over. Older versions of the others go before it is replaced and the new ones come
/// after, in order, so a file never stands beside another's companions, not even when two programs
/// write it.
bool hg_stage_commit(hg_staged_file *files, int count, hg_error *error);

/// Releases files, committed or not.
void hg_stage_discard(hg_staged_file *files, int count);

/// Writes one whole file.
bool hg_write_file(const char *path, const void *data, size_t size, hg_error *error);

/// A nameless file in the folder of `path`, or -1. The caller closes it.
int hg_open_scratch(const char *path, hg_error *error);
