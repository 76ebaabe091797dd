// Paths and whole files. The caller frees every `char *` that is returned.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/// The part after the last slash.
const char *hg_base_name(const char *path);

/// The part before the last slash, or ".".
char *hg_folder_of(const char *path);

/// `name` in the folder of `path`.
char *hg_path_beside(const char *path, const char *name);

bool hg_is_url(const char *path);
bool hg_file_exists(const char *path);

/// True for two names of one file, whether or not it exists yet.
bool hg_same_file(const char *a, const char *b);

/// Hoogte's own, under XDG_CACHE_HOME; NULL when there is no such place. It need not exist.
char *hg_cache_folder(hg_error *error);

/// Makes a folder and its parents.
bool hg_make_folders(const char *path, hg_error *error);

/// For names that the file system does not have, such as those in an archive. From here on
/// hg_open_file and hg_file_exists try this function too. Call it before any thread starts.
void hg_set_second_opener(FILE *(*open)(const char *path));

/// Opens a file that is not a folder, for reading.
FILE *hg_open_file(const char *path, hg_error *error);

/// Reads a file of at most `max_bytes`. A zero follows its `*size` bytes.
char *hg_read_file(const char *path, size_t max_bytes, size_t *size, hg_error *error);

/// Reads or writes all of `size` bytes at an offset. Sets errno on failure.
bool hg_read_at(int descriptor, void *data, size_t size, size_t offset);
bool hg_write_at(int descriptor, const void *data, size_t size, size_t offset);
