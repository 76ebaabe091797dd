// Cells in the scratch file that are written in any order, with bounded memory.
#pragma once

#include "common/base/error.h"

#include <stdint.h>

typedef struct hg_canvas hg_canvas;

/// Of `count` floats from `start`, which are all NaN at first.
hg_canvas *hg_canvas_create(uint64_t start, uint64_t count);

/// The cell, until the next call. NULL on failure.
float *hg_canvas_cell(hg_canvas *canvas, uint64_t index, hg_error *error);

/// Writes all that is not in the file yet.
bool hg_canvas_finish(hg_canvas *canvas, hg_error *error);
void hg_canvas_destroy(hg_canvas *canvas);
