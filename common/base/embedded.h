// Files that the build puts inside the programs. See cmake/embed.cmake.
#pragma once

typedef struct {
    const char *name; ///< without its folder; NULL ends a table
    const char *text;
} hg_embedded_file;

/// The text of that file, or NULL.
const char *hg_embedded_text(const hg_embedded_file *table, const char *name);
