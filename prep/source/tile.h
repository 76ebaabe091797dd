// Reads a piece of a source as metres, with NaN for every kind of hole.
#pragma once

#include "prep/source/source.h"

/// The cells of tile (x, y). A tile at the edge is cut to the source.
hg_rect hg_tile_rect(const hg_source *source, int x, int y);

/// Returns the heights of hg_tile_rect, which the caller frees, or NULL.
float *hg_read_tile(hg_source *source, int x, int y, hg_error *error);
