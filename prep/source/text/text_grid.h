// A text grid as a GDAL dataset. Its heights are parsed once, when the first is asked for, and then
// wait in the scratch file.
#pragma once

#include "common/base/text.h"
#include "prep/source/pack/stream.h"

#include <gdal.h>

typedef struct hg_text_grid hg_text_grid;

/// NULL when its first lines are not those of a grid; for another table, `*instead` then says what
/// it is. A doubtful table is tried as a grid only if it `is_meant` as one.
hg_text_grid *hg_text_grid_find(const char *path, const char *label, const hg_head *head,
                                bool is_meant, const char **instead);
void hg_text_grid_destroy(hg_text_grid *grid);

/// Safe on several threads. On failure hg_gdal_message has the reason.
GDALDatasetH hg_text_grid_open(hg_text_grid *grid);

typedef enum {
    HG_TEXT_BROKEN,   ///< a grid with a fault
    HG_TEXT_DOUBTFUL, ///< it has a fault, and may never have been a grid
    HG_TEXT_NO_GRID,
} hg_text_fault;

/// After it failed to open.
hg_text_fault hg_text_grid_fault(const hg_text_grid *grid);

/// Adds the paths that are looked at beside it, whether or not they exist.
void hg_text_grid_list_companions(const hg_text_grid *grid, hg_text_list *paths);
