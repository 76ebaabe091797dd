// Grids of a header and rows of heights: ESRI's, GRASS's and Surfer's. GDAL reads a word in them
// as 0, and shifts all cells after a missing one.
#pragma once

#include "prep/source/text/reader.h"
#include "prep/source/text/shape.h"

/// Each takes a reader at the start of the file.
bool hg_has_rows_header(hg_text_reader *reader);
bool hg_read_rows_header(hg_text_reader *reader, hg_grid_shape *shape, hg_error *error);

/// Writes all cells to the scratch file from `start`, as floats.
/// Sets `*is_cut` if the last height is cut short, and makes that a hole.
bool hg_read_rows(hg_text_reader *reader, const hg_grid_shape *shape, uint64_t start, bool *is_cut,
                  hg_error *error);
